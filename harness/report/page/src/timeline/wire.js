// The lanes of the wire: characters, their bits, and the contacts' edges.

import { bisect, isHighAt, stretchAt } from "./trace.js";

/** @typedef {import("./painter.js").Painter} Painter */

export const LANE = 22;
/** A bit cell is drawn once it is so many pixels wide. */
const BIT_PIXELS = 11;

/** @param {number} byte */
const byteText = (byte) => byte.toString(16).toUpperCase().padStart(2, "0");

/** @type {(paint: Painter, trace: Trace, tops: Record<Side, number>) => void} */
export const drawCharacters = (paint, trace, tops) => {
  paint.each(trace.characters, (character) => {
    const { from, to, etu, byte, sender, parityOk, refused } = character;
    // One whose sender is unknown lies between the two lanes.
    const top = sender ? tops[sender] : (tops.card + tops.terminal) / 2;
    paint.ink(parityOk ? (sender ? "accent" : "skip") : "fail", to - from > 4 * paint.perPixel ? 0.25 : 0.7);
    paint.box(character, top + 1, LANE - 3);
    paint.ink("ink");
    paint.label(character, top + LANE / 2, [...(parityOk ? [] : [`${byteText(byte)}, wrong parity`]), byteText(byte)]);
    if (!refused) return;
    const edges = stretchAt(trace, "IO", from)?.edges ?? [];
    const fall = bisect(edges, (edge) => edge > from + 10.1 * etu);
    const signal = { from: edges[fall] ?? to, to: edges[fall + 1] ?? to + 2 * etu };
    const receiver = sender === "card" ? tops.terminal : tops.card;
    paint.ink("fail");
    paint.box(signal, receiver + 1, LANE - 3, 2);
    paint.ink("paper");
    paint.label(signal, receiver + LANE / 2, ["error signal", "error", "!"]);
  });
};

/** @type {(paint: Painter, trace: Trace, top: number, bottom: number) => void} */
export const drawBits = (paint, trace, top, bottom) => {
  paint.each(trace.characters, ({ from, etu, byte }) => {
    const line = etu >= BIT_PIXELS * paint.perPixel && stretchAt(trace, "IO", from);
    if (!line) return;
    const levels = Array.from({ length: 10 }, (_, cell) => isHighAt(line, from + (cell + 0.5) * etu));
    // The inverse convention sends the highest bit first, and a one as a low level (7816-3, 8.1).
    const isInverse = levels.slice(1, 9).every((high, n) => high !== Boolean((byte >> (7 - n)) & 1))
      && levels.slice(1, 9).some((high, n) => high !== Boolean((byte >> n) & 1));
    levels.forEach((high, cell) => {
      const span = { from: from + cell * etu, to: from + (cell + 1) * etu };
      const value = String(Number(high !== isInverse));
      const names = cell === 0 ? ["start", "S"]
        : cell === 9 ? [`parity ${value}`, `P${value}`, "P"]
        : [`b${isInverse ? 9 - cell : cell} = ${value}`, value];
      paint.ink("faint", cell % 2 ? 0.05 : 0.14);
      paint.pen.fillRect(paint.x(span.from), top, paint.x(span.to) - paint.x(span.from), bottom - top);
      paint.ink("faint");
      paint.label(span, top + LANE / 2, names);
    });
  });
};

/** @type {(paint: Painter, trace: Trace, name: string, top: number) => void} */
export const drawSignal = (paint, trace, name, top) => {
  const { pen, view } = paint;
  /** @param {boolean} high */
  const y = (high) => top + (high ? 4.5 : LANE - 3.5);
  const visible = (trace.signals.get(name) ?? []).filter(({ from, to }) => from <= view.to && to >= view.from);
  pen.lineWidth = 1.4;
  for (const signal of visible) {
    const [{ edges }, start, end] = [signal, Math.max(signal.from, view.from), Math.min(signal.to, view.to)];
    const path = new Path2D();
    path.moveTo(paint.x(start), y(isHighAt(signal, start)));
    let index = bisect(edges, (edge) => edge > start);
    while (index < edges.length && edges[index] <= end) {
      // Edges that share a pixel are one stroke.
      const [at, before] = [edges[index], signal.starts_high === (index % 2 === 0)];
      index = Math.max(index + 1, bisect(edges, (edge) => edge >= at + paint.perPixel));
      for (const level of [before, !before, signal.starts_high === (index % 2 === 0)]) path.lineTo(paint.x(at), y(level));
    }
    path.lineTo(paint.x(end), y(signal.starts_high === (index % 2 === 0)));
    paint.ink("accent");
    pen.stroke(path);
    // Shading tells a steady high from a steady low.
    for (const time of [end, start]) path.lineTo(paint.x(time), y(false));
    paint.ink("accent", 0.08);
    pen.fill(path);
  }
  paint.ink("faint");
  let drawnTo = trace.from;
  for (const { from, to } of [...visible, { from: trace.to, to: trace.to }].sort((a, b) => a.from - b.from)) {
    paint.label({ from: drawnTo, to: from }, top + LANE / 2, ["edges not kept here"]);
    drawnTo = Math.max(drawnTo, to);
  }
};
