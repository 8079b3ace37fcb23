// How long the pages of 1,000 and of 10,000 exchanges take to open, to search and to zoom.

import { statSync, writeFileSync } from "node:fs";
import { recording } from "./recording.js";
import { addressOf, browserNames, launch, ruim } from "./support.js";

const [SIZES, ROUNDS, MOST_RATIO] = [[1000, 10_000], 5, 10];

/** Milliseconds until the script and the layout are done, for a first search and for twenty zooms. */
function timeInPage() {
  const timed = (act) => {
    const start = performance.now();
    act();
    document.body.getBoundingClientRect();
    return performance.now() - start;
  };
  const [input, canvas] = [document.querySelector("input"), document.querySelector("canvas")];
  const keys = [..."++++++++++----------"];
  return {
    zoom: timed(() => {
      for (const key of keys) canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
    }) / keys.length,
    search: timed(() => Object.assign(input, { value: "file not found" }).dispatchEvent(new Event("input"))),
    open: performance.getEntriesByType("navigation")[0].domContentLoadedEventEnd,
  };
}

for (const size of SIZES) {
  writeFileSync(`${size}.vcd`, recording(size));
  ruim(0, `analyze ${size}.vcd --clock-hz 4000000 --html ${size}.html`);
  console.log(`the page of ${size} exchanges has ${(statSync(`${size}.html`).size / 1e6).toFixed(1)} MB`);
}
for (const name of browserNames) {
  const browser = await launch(name);
  const [page, times] = [await browser.newPage(), SIZES.map(() => [])];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [n, size] of SIZES.entries()) {
      await page.goto("about:blank");
      await page.goto(addressOf(`${size}.html`));
      times[n].push(await page.evaluate(timeInPage));
    }
  }
  await browser.close();
  for (const step of ["open", "search", "zoom"]) {
    const [small, large] = times.map((rounds) => rounds.map((round) => round[step]).sort((a, b) => a - b)[ROUNDS >> 1]);
    const verdict = large <= MOST_RATIO * small ? "" : `, which is more than ${MOST_RATIO}`;
    console.log(`${name} ${step}: ${small.toFixed(1)} ms and ${large.toFixed(1)} ms, ${(large / small).toFixed(1)} times${verdict}`);
  }
}
