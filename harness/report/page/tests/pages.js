// The pages of runs, captures and coverage.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { recording } from "./recording.js";
import { addressOf, inEachBrowser, ruim } from "./support.js";

const includes = (list, ...wanted) => assert.deepEqual(wanted.filter((one) => !list.includes(one)), [], String(list));

writeFileSync("<img src=x>.vec", `
test wrong-byte-in-a-long-answer
pps 512 32
A0A4000002 2FE2
A0B000000A => 98 ?? ?? EE * 9000
test a-hurried-terminal
fault gap etu=11.5 char=2
A0A4000002 3F00
test no-such-file
A0A4000002 6F99 => 9404
`);
ruim(1, "run . --json run.json");
ruim(1, "merge run.json --html run.html");

// Every third test fails: on its value, or first on a line that cannot be carried out.
const atr = (n) => `3B02${n.toString(16).padStart(4, "0")}`;
const lineOf = (n) => (n % 3 ? "A0A4000002 3F00" : n % 2 ? "A0A4000002 3F00 => 9000" : "A0A4000002");
writeFileSync("many", Array.from({ length: 240 }, (_, n) => `test t${n}\nset atr ${atr(n)}\n${lineOf(n)}\n`).join(""));
for (const shard of [1, 2]) ruim(1, `run many --target model --shard ${shard}/2 --json ${shard}.json`);
const summary = ruim(1, "merge 1.json 2.json --html many.html --junit many.xml");
const many = readFileSync("many.html", "utf8");
writeFileSync("killed.html", many.slice(0, many.indexOf('"name":"t5"')));

writeFileSync("wire.vcd", recording(60, { hurried: 41, repeated: 2 }));
ruim(1, "analyze wire.vcd --clock-hz 4000000 --html wire.html --pcap wire.pcap");
ruim(0, "analyze wire.pcap --html packets.html");

const point = (name, line, count, waiver) => ({ group: "line", name, file: "rx.sv", line, count, waiver });
writeFileSync("coverage.json", JSON.stringify({
  format: 1, seed: 1, target: "rtl", planned: 1, inputs: "", passed: 1, failed: 0, skipped: 0, complete: true,
  points: [point("if", 1, 5), point("else", 2, 0), point("default", 3, 0, "one-hot")], sources: { "rx.sv": "if (a < b)\nelse\ndefault" },
}));
ruim(0, "merge coverage.json --html coverage.html");

await inEachBrowser({
  async "a failure opens on the wire at its wrong byte"(tab, browser) {
    await tab.visit(addressOf("run.html"));
    assert.equal(await tab.text("h1"), "2 tests failed");
    assert.equal(await tab.page.$("img"), null);
    assert.match(await tab.text(".path"), /--test wrong-byte-in-a-long-answer.*Waveform ruim-waves\/wrong-byte.*vcd/);
    const [, wrong] = (await tab.text(".detail")).match(/byte 4: (..), not EE/);
    includes(await tab.drawn(), wrong, "start", "READ BINARY", "cycles");
    const [[mark], [byte]] = [await tab.placeOf("expected-value"), await tab.placeOf(wrong)];
    assert.ok(byte > mark && byte - mark < 200, "the mark stands at the wrong byte's start");
    await tab.page.focus("canvas");
    await tab.keys("0");
    includes(await tab.drawn(), "ATR", "PPS", "RST");
    const ink = await tab.page.evaluate(() => getComputedStyle(document.body).color);
    assert.equal(ink, browser === "firefox" ? "rgb(226, 232, 240)" : "rgb(26, 35, 48)");

    await tab.page.focus(".test summary");
    await tab.keys("ArrowDown", "Enter");
    assert.equal(await tab.text(".test[open] > summary b"), "a-hurried-terminal");
    includes(await tab.drawn(), "11.5 etu = 4,278 clocks", "at least 12 etu = 4,464 clocks");
    await tab.survivesAsALink();
    await tab.fitsAPhone("summary > b, .command");

    assert.equal(await tab.search("file not found"), "1 of 3 tests");
    await tab.press(".test summary");
    assert.match(await tab.text(".exchanges .row"), /^[\d,]+ SELECT.* refused 9404$/);
    await tab.survivesAsALink();
  },

  async "failures group as in JUnit, and a cut list says so"(tab) {
    await tab.visit(addressOf("many.html"));
    for (const rule of ["expected-value", "vector"]) {
      assert.equal(readFileSync("many.xml", "utf8").split(`<failure type="${rule}"`).length - 1, 40);
      includes(summary, `first cause: ${rule} (40 tests)`);
      includes(await tab.texts("[data-only]"), `${rule} 40`);
    }
    assert.match(await tab.text(".cut"), /first 200 of 240 distinct ATRs/);
    await tab.press('[data-only="cause:vector"]');
    const next = await tab.page.$(".pager button + button");
    await next.focus();
    const before = await next.boundingBox();
    await tab.keys("Enter");
    assert.deepEqual(await next.boundingBox(), before);
    assert.deepEqual([await tab.text(":focus"), (await tab.texts(".pager span"))[0]], ["Next", "26 to 40 of 40"]);
    await tab.survivesAsALink();
    assert.equal(await tab.search("T23"), "1 of 240 tests");

    await tab.visit(addressOf("killed.html"));
    assert.equal(await tab.text("h1"), "Incomplete, 2 failed");
    assert.match(await tab.text(".notice"), /killed.* after 5 of 240 tests/);
  },

  async "a capture zooms from the whole to its bits, and a cursor measures"(tab) {
    await tab.visit(addressOf("wire.html"));
    await tab.press('[data-only="rule:guard-time"]');
    await tab.press(".findings .row");
    includes(await tab.drawn(), "seconds", "start", "b1 = 0", "11.5 etu = 4,278 clocks", "at least 12 etu = 4,464 clocks");

    // The two start edges of the measured interval lie under the ends of its bar.
    const [[, lane], [middle], [first], [second]] = await Promise.all(["I/O", "11.5 etu = 4,278 clocks", "b1 = 0", "b2 = 0"].map((text) => tab.placeOf(text)));
    for (const side of [-1, 1]) await tab.page.mouse.click(Math.round(middle + side * 5.75 * (second - first)), lane);
    await tab.settle();
    assert.match(await tab.text("output"), /: 11\.5 etu = 4,278 clocks = 1\.0(69|7) ms at 4 MHz$/);
    await tab.keys("[");
    assert.match(await tab.text("output"), /: 10 etu = 3,720 clocks = 930 µs/);
    await tab.survivesAsALink();

    await tab.press('[data-id="exchange2"]');
    includes(await tab.drawn(), "88", "90");
    await tab.page.mouse.move(...await tab.placeOf("READ BINARY"));
    await tab.page.mouse.wheel({ deltaY: 120 });
    await tab.settle();
    const [x, y] = await tab.placeOf("SELECT, refused");
    await tab.page.mouse.move(x, y);
    await tab.page.mouse.down();
    await tab.page.mouse.move(x - 300, y);
    await tab.page.mouse.up();
    await tab.settle();
    assert.ok((await tab.placeOf("SELECT, refused"))[0] < x - 100);
    await tab.page.mouse.click(...await tab.placeOf("SELECT, refused"));
    assert.match(await tab.text('[aria-current="true"]'), /SELECT.*refused 6A82/);
    assert.match(await tab.text(".detail"), /file not found/);
    await tab.press('[data-only="rule:guard-time"]');
    await tab.press('[data-id="pps0"]');
    includes(await tab.drawn(), "PPS", "FF");
    await tab.page.goBack();
    await tab.settle();
    assert.doesNotMatch(await tab.text('[aria-current="true"]'), /PPS/);

    await tab.press('[data-id="finding0"]');
    includes(await tab.drawn(), "00, wrong parity", "error");
    await tab.fitsAPhone(".command");
  },

  async "one search finds commands, bytes and meanings"(tab) {
    await tab.visit(addressOf("packets.html"));
    assert.deepEqual(await tab.texts("header.warn h1"), ["Decoded, but timing was not checked"]);
    await tab.keys("/");
    assert.equal(await tab.page.evaluate(() => document.activeElement.type), "search");
    for (const [words, count] of [["file not found", 6], ["6a82", 6], ["6F99", 6], ["00A4 6A82", 6], ["0880", 0], ["00 88", 6]]) {
      assert.equal(await tab.search(words), `${count} exchanges, 0 findings`, words);
    }
    await tab.press(".found + button");
    assert.equal(await tab.text(".found"), "54 exchanges, 0 findings");
    await tab.search("");
    await tab.press('[data-only="refused"]');
    assert.deepEqual(await tab.texts(".row .badge"), Array(6).fill("refused 6A82"));
  },

  async "coverage marks its holes in the source"(tab) {
    await tab.visit(addressOf("coverage.html"));
    assert.equal(await tab.search("one-hot"), "1 of 3 points");
    await tab.press("summary");
    assert.deepEqual(await tab.texts("h1, .source .fail, .source .skip"), ["1 hole", "2 else", "3 default"]);
    await tab.survivesAsALink();
  },
});
