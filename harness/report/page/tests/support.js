// Makes pages with `ruim`, and opens them in each browser. The current folder is a scratch one.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

const BROWSERS = {
  chromium: {
    browser: "chrome",
    programs: ["chromium", "chromium-browser", "google-chrome"],
    // Chromium's sandbox does not start for root.
    args: ["--host-resolver-rules=MAP * ~NOTFOUND", ...(process.getuid() === 0 ? ["--no-sandbox"] : [])],
  },
  firefox: {
    browser: "firefox",
    programs: ["firefox-esr", "firefox"],
    extraPrefsFirefox: { "network.dns.disabled": true, "layout.css.prefers-color-scheme.content-override": 0 },
  },
};

/** Chromium shows the pages in light mode, and Firefox in dark. */
export const browserNames = process.env.RUIM_BROWSER?.split(",") ?? Object.keys(BROWSERS);

export function ruim(status, line) {
  const run = spawnSync(process.env.RUIM, line.split(" "), { encoding: "utf8", maxBuffer: 1 << 28 });
  assert.equal(run.status, status, `ruim ${line}\n${run.stderr}`);
  return run.stdout;
}

export function launch(name) {
  const { programs, ...options } = BROWSERS[name];
  const places = programs.flatMap((program) => process.env.PATH.split(":").map((folder) => `${folder}/${program}`));
  const executablePath = places.find(existsSync);
  assert.ok(executablePath, `${name} is missing; \`make test\` installs it`);
  return puppeteer.launch({ ...options, executablePath, timeout: 180_000, defaultViewport: { width: 1280, height: 900 } });
}

export const addressOf = (file) => pathToFileURL(resolve(file)).href;

/** Notes each text on the canvas and where it stands, so that tests see what a person sees. */
function watchCanvas() {
  const pen = CanvasRenderingContext2D.prototype;
  const { scale, fillText } = pen;
  pen.scale = function (...args) {
    window.drawn = [];
    scale.apply(this, args);
  };
  pen.fillText = function (text, x, y) {
    window.drawn.push({ text, x, y });
    fillText.call(this, text, x, y);
  };
}

/** One tab, used as a person would. */
export class Tab {
  static async open(browser) {
    const tab = Object.assign(new Tab(), { page: await browser.newPage(), errors: [] });
    tab.page.on("pageerror", (error) => tab.errors.push(error.message));
    await tab.page.evaluateOnNewDocument(watchCanvas);
    return tab;
  }

  /** Loads the page afresh, as a new tab would. */
  async visit(address) {
    await this.page.goto("about:blank");
    await this.page.goto(address);
    await this.settle();
  }

  /** Long enough for the canvas to be drawn and the address to be written. */
  async settle() {
    await this.page.evaluate(() => new Promise((done) => setTimeout(() => requestAnimationFrame(() => setTimeout(done)), 110)));
    assert.deepEqual(this.errors, []);
  }

  texts(selector) {
    return this.page.$$eval(selector, (all) => all.filter((one) => one.checkVisibility()).map((one) => one.innerText.replace(/\s+/g, " ").trim()));
  }

  async text(selector) {
    return (await this.texts(selector)).join(" | ");
  }

  async press(selector) {
    await this.page.click(selector);
    await this.settle();
  }

  async keys(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
    await this.settle();
  }

  async search(text) {
    await this.page.$eval("input", (input) => input.select());
    await this.page.focus("input");
    await this.page.keyboard.press("Backspace");
    await this.page.keyboard.type(text);
    await this.settle();
    return this.text(".found");
  }

  async drawn() {
    return (await this.page.evaluate(() => window.drawn)).map(({ text }) => text);
  }

  /** Where in the window a text on the canvas stands. */
  placeOf(text) {
    return this.page.$eval("canvas", (canvas, wanted) => {
      canvas.scrollIntoView({ block: "nearest" });
      const [{ x, y }, box] = [window.drawn.find((one) => one.text === wanted), canvas.getBoundingClientRect()];
      return [Math.round(box.x + x), Math.round(box.y + y)];
    }, text);
  }

  /** Requires that the address alone brings back all that is in view. */
  async survivesAsALink() {
    const view = async () => [await this.text("main"), await this.page.$eval("input", (input) => input.value),
      await this.page.$("canvas") && await this.drawn()];
    const before = await view();
    await this.visit(await this.page.evaluate(() => location.href));
    assert.deepEqual(await view(), before);
  }

  /** Requires that a window of a phone's width cuts no name short and needs no sideways scrolling. */
  async fitsAPhone(names) {
    await this.page.setViewport({ width: 390, height: 800 });
    await this.settle();
    const cut = await this.page.$$eval(`html, ${names}`, (all) => all.filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.tagName));
    assert.deepEqual(cut, []);
    await this.page.setViewport({ width: 1280, height: 900 });
    await this.settle();
  }
}

/** Runs each of the checks in each browser, and ends with status 1 if one fails. */
export async function inEachBrowser(checks) {
  for (const name of browserNames) {
    const browser = await launch(name);
    try {
      const tab = await Tab.open(browser);
      for (const [title, check] of Object.entries(checks)) {
        await check(tab, name).then(() => console.log(`ok    ${name}: ${title}`), (error) => {
          console.log(`FAIL  ${name}: ${title}\n${error.stack}`);
          [process.exitCode, tab.errors.length] = [1, 0];
        });
      }
    } finally {
      await browser.close();
    }
  }
}
