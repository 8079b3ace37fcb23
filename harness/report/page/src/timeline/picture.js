// The timeline's lanes, and all that is drawn in them.

import { lengthTexts, tickText, ticks } from "../format.js";
import { GUTTER, Painter } from "./painter.js";
import { bisect, byStart, characterAt, etuAt, isTimed } from "./trace.js";
import { LANE, drawBits, drawCharacters, drawSignal } from "./wire.js";

/** The contacts in the order of their lanes, with the lanes' names. */
const CONTACTS = { IO: "I/O", terminal: "term. pin", card: "card pin", RST: "RST", VCC: "VCC", CLK: "CLK runs" };

export class Picture {
  /** @param {Trace} trace */
  constructor(trace) {
    this.trace = trace;
    this.events = trace.events.filter(isTimed);
    this.findings = trace.findings.filter(isTimed).sort(byStart);
    this.contacts = Object.entries(CONTACTS).filter(([name]) => trace.signals.has(name));
    const lanes = [
      this.findings.length ? ["findings"] : [],
      "exchanges",
      trace.characters.length ? ["terminal", "card", "bits"] : [],
      this.contacts.map(([, lane]) => lane),
      this.findings.some((item) => item.measured) ? ["measured", "allowed"] : [],
    ].flat();
    /** The top of each lane, by its name. */
    this.tops = Object.fromEntries(lanes.map((name, n) => [name, 2 + n * (LANE + 2)]));
    this.bottom = 2 + lanes.length * (LANE + 2);
    this.height = this.bottom + 26;
    /** Errors and refusals are drawn last, so that they show where much shares a pixel. */
    this.urgent = [this.findings.filter((item) => item.tone === "fail"), this.events.filter((item) => item.tone === "warn")];
  }

  /**
   * The item in the lane at `y` that is within `reach` of `time`.
   * @type {(time: number, y: number, reach: number) => Item | undefined}
   */
  itemAt(time, y, reach) {
    if (y >= this.tops.exchanges + LANE) return undefined;
    const items = y < this.tops.exchanges ? this.findings : this.events;
    const next = bisect(items, ({ from }) => from > time);
    const distance = (/** @type {Item} */ { from, to }) => Math.max(0, from - time, time - to);
    return items.slice(Math.max(0, next - 1), next + 1)
      .filter((item) => distance(item) <= reach).sort((a, b) => distance(a) - distance(b))[0];
  }

  /** @type {(canvas: HTMLCanvasElement, view: View) => void} */
  draw(canvas, view) {
    const [paint, { trace, tops }] = [Painter.on(canvas, view), this];
    this.drawAxis(paint);
    this.drawEvents(paint, view);
    if (trace.characters.length) {
      drawBits(paint, trace, tops.bits, tops[CONTACTS.IO] + LANE);
      drawCharacters(paint, trace, { terminal: tops.terminal, card: tops.card });
    }
    for (const [name, lane] of this.contacts) drawSignal(paint, trace, name, tops[lane]);
    for (const findings of [this.findings, this.urgent[0]]) {
      paint.each(findings, (item) => {
        paint.ink(item.tone, view.isShown(item) ? 1 : 0.25);
        paint.pen.fill(new Path2D(`M${paint.x(item.from) - 6} ${tops.findings + 6}h12l-6 14z`));
      });
    }
    if (view.selected && isTimed(view.selected)) this.drawSelection(paint, view.selected);
    paint.ink("ink");
    for (const cursor of view.cursors) paint.pen.fillRect(paint.x(cursor) - 0.5, 0, 1, this.bottom);
    this.drawGutter(paint);
  }

  /** @param {Painter} paint */
  drawAxis(paint) {
    const [{ view, pen, width }, { trace, bottom }] = [paint, this];
    const [times, step] = ticks(view.from, view.to, Math.max(2, width / 150));
    for (const time of times) {
      paint.ink("rule");
      pen.fillRect(paint.x(time), 0, 1, bottom + 3);
      paint.ink("faint");
      paint.caption(paint.x(time), bottom + 11, tickText(trace.axis, time, step));
    }
    // A scroll bar: where the view lies in the whole.
    const share = (/** @type {number} */ time) => (width - GUTTER) * Math.max(0, Math.min(1, (time - trace.from) / (trace.to - trace.from)));
    paint.ink("rule");
    pen.fillRect(GUTTER, bottom + 21, width, 4);
    paint.ink("faint");
    pen.fillRect(Math.min(width - 4, GUTTER + share(view.from)), bottom + 21, Math.max(4, share(view.to) - share(view.from)), 4);
  }

  /** @type {(paint: Painter, view: View) => void} */
  drawEvents(paint, view) {
    const top = this.tops.exchanges;
    for (const events of [this.events, this.urgent[1]]) {
      paint.each(events, (item) => {
        if (events === this.events && item.tone === "warn") return;
        paint.ink(item.tone, view.isShown(item) ? 1 : 0.25);
        paint.box(item, top, LANE, item.tone === "accent" ? 1 : 2);
        const names = item.tone === "warn" ? [`${item.label}, refused`, item.label] : [item.label];
        if (item.to === item.from) {
          const next = this.events[bisect(this.events, ({ from }) => from > item.from)];
          paint.label({ from: item.to, to: next?.from ?? view.to }, top + LANE / 2, names, "left");
        }
        paint.ink("paper");
        paint.label(item, top + LANE / 2, names);
      });
    }
  }

  /** @type {(paint: Painter, item: Item) => void} */
  drawSelection(paint, item) {
    const { tops, trace } = this;
    paint.ink(item.finding ? item.tone : "ink");
    if (!item.finding) return paint.outline(item, tops.exchanges, LANE);
    paint.pen.fillRect(paint.x(item.from) - 1, tops.exchanges - 6, 2, this.bottom - tops.exchanges + 6);
    paint.label({ from: item.from + 4 * paint.perPixel, to: paint.view.to }, tops.findings + 10, [item.label], "left");
    const character = characterAt(trace, item.from);
    if (!item.measured && character?.sender && Math.abs(item.from - character.from - 5 * character.etu) < 6 * character.etu) {
      paint.outline(character, tops[character.sender] + 1, LANE - 3);
    }
    if (!item.measured) return;
    const { from, to, limit, is_least, text } = item.measured;
    if (from > paint.view.to || Math.max(to, from + (limit ?? 0)) < paint.view.from) return;
    /** @type {(length: number, top: number, tone: Tone, words: string) => void} */
    const bar = (length, top, tone, words) => {
      paint.ink(tone);
      paint.box({ from, to: from + length }, top + LANE - 6, 4, 2);
      paint.caption((paint.x(from) + paint.x(from + length)) / 2, top + 7, words);
    };
    const etu = etuAt(trace, to);
    const lengthText = (/** @type {number} */ length) => lengthTexts(trace.axis, length, etu).slice(0, 2).join(" = ");
    // Where a capture has CLK, the rule counted its cycles.
    const hz = trace.axis.unit === "s" && item.finding.cycle !== undefined && trace.axis.hz;
    bar(to - from, tops.measured, item.tone, text ?? lengthText(hz ? Math.round((to - from) * hz) / hz : to - from));
    if (limit !== undefined) bar(limit, tops.allowed, "pass", `at ${is_least ? "least" : "most"} ${lengthText(limit)}`);
  }

  /** @param {Painter} paint */
  drawGutter(paint) {
    paint.pen.clearRect(0, 0, GUTTER, this.height);
    paint.ink("faint");
    paint.pen.textAlign = "left";
    for (const [name, top] of Object.entries(this.tops)) paint.pen.fillText(name, 0, top + LANE / 2);
    paint.pen.fillText(this.trace.axis.unit === "s" ? "seconds" : "cycles", 0, this.bottom + 11);
  }
}
