// The two cursors, which stop at edges and measure the time between them.

import { lengthTexts, momentText, scaled } from "../format.js";
import { bisect, etuAt } from "./trace.js";

/**
 * The nearest edge after `time`, or with a negative `direction` before it.
 * @type {(trace: Trace, time: number, direction: number) => number}
 */
export const nextEdge = (trace, time, direction) => {
  const lists = [...trace.signals.values()].flat().map((signal) => signal.edges);
  const found = (lists.length ? lists : [trace.events.map((event) => event.from).filter(Number.isFinite)]).map((edges) =>
    direction > 0 ? edges[bisect(edges, (edge) => edge > time)] : edges[bisect(edges, (edge) => edge >= time) - 1]);
  return found.reduce((best, edge) => (Math.abs(edge - time) < Math.abs(best - time) ? edge : best), direction * Infinity);
};

/** @type {(trace: Trace, time: number, reach: number) => number} */
export const snapped = (trace, time, reach) => {
  const [before, after] = [nextEdge(trace, time + reach / 1000, -1), nextEdge(trace, time, 1)];
  const nearest = time - before < after - time ? before : after;
  if (Math.abs(nearest - time) <= reach) return nearest;
  return trace.axis.unit === "cycles" ? Math.round(time) : time;
};

/** @type {(trace: Trace, cursors: number[]) => string} */
export const cursorText = (trace, cursors) => {
  const { axis } = trace;
  const moments = cursors.map((time) => momentText(axis, time, axis.finest / 20));
  if (cursors.length < 2) return moments.length ? `Cursor at ${moments[0]}. Place another to measure.` : "";
  const [from, to] = [Math.min(...cursors), Math.max(...cursors)];
  const clock = axis.hz ? ` at ${scaled(axis.hz, "Hz", 5)}` : "";
  return `From ${moments.join(" to ")}: ${lengthTexts(axis, to - from, etuAt(trace, from)).join(" = ")}${clock}`;
};
