// Puts a test's or a capture's exchanges, findings and edges on one axis.

import { spaced } from "../format.js";
import { isError, isRefused, phrases } from "../records.js";

/**
 * The first index at which `isPast` holds, in a list where it holds from some index on.
 * @template Entry
 * @param {Entry[]} list
 * @param {(entry: Entry) => boolean} isPast
 */
export function bisect(list, isPast) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** @type {(a: Span, b: Span) => number} */
export const byStart = (a, b) => a.from - b.from;

/** @param {Span} span */
export const isTimed = (span) => Number.isFinite(span.from);

/** @type {(trace: Trace, name: string, time: number) => (Signal & Span) | undefined} */
export const stretchAt = (trace, name, time) => trace.signals.get(name)?.find(({ from, to }) => from <= time && time <= to);

/** @type {(signal: Signal, time: number) => boolean} */
export const isHighAt = ({ starts_high, edges }, time) => starts_high === (bisect(edges, (edge) => edge > time) % 2 === 0);

/**
 * The character that began last by `time`, or else the first.
 * @type {(trace: Trace, time: number) => Character | undefined}
 */
export const characterAt = ({ characters }, time) =>
  characters[Math.max(0, bisect(characters, ({ from, etu }) => from > time + etu / 100) - 1)];

/**
 * The etu at `time`, if the characters there were kept.
 * @type {(trace: Trace, time: number) => number | undefined}
 */
export const etuAt = (trace, time) => (stretchAt(trace, "IO", time) ? characterAt(trace, time)?.etu : undefined);

/** @type {(axis: Axis, finding: Finding) => number} */
const momentOf = (axis, finding) => (axis.unit === "cycles" ? finding.cycle : finding.time_s) ?? NaN;

/**
 * A finding's own few edges, for where no others were kept. They are in cycles if it has a cycle.
 * @type {(axis: Axis, finding: Finding, snippet: Snippet) => [Waves, Label | undefined]}
 */
const wavesOfSnippet = (axis, { cycle, time_s = 0 }, { from, to, signals, labels }) => {
  /** @param {number} time */
  const at = (time) => (axis.unit === "s" && cycle !== undefined ? time_s + (time - cycle) / (axis.hz ?? NaN) : time);
  // The last label is the finding's own, and the others are characters.
  const moved = labels.map((label) => ({ ...label, from: at(label.from), to: at(label.to) }));
  const own = moved.pop();
  // The last character may be cut short by the snippet's end.
  const etu = (/** @type {Label} */ label) => {
    const whole = label.to < at(to) ? label : (moved.at(-2) ?? label);
    return (whole.to - whole.from) / 10;
  };
  return [{
    from: at(from), to: at(to), atrs: [], pps: [], limits: [],
    signals: signals.map((signal) => ({ ...signal, edges: signal.edges.map(at) })),
    characters: moved.map((label) => [label.from, etu(label), parseInt(label.text, 16), null, 1, 0]),
  }, own];
};

/**
 * Adds those edges and characters that the trace does not hold yet.
 * @type {(trace: Trace, waves: Waves) => void}
 */
const addWaves = (trace, { from, to, signals, characters }) => {
  const known = (trace.signals.get("IO") ?? []).filter((stretch) => stretch.from <= to && from <= stretch.to);
  for (const [start, etu, byte, sender, parityOk, refused] of characters) {
    if (known.some((stretch) => stretch.from <= start && start < stretch.to - 12 * etu)) continue;
    trace.characters.push({ from: start, to: start + 10 * etu, etu, byte, sender, parityOk: !!parityOk, refused: !!refused });
  }
  for (const signal of signals) {
    if (!trace.signals.has(signal.name)) trace.signals.set(signal.name, []);
    trace.signals.get(signal.name)?.push({ ...signal, from, to });
  }
};

/** @type {(trace: Trace, waves: Waves[]) => Item[]} */
const lineEvents = (trace, waves) => {
  /** @type {(from: number, hex: string) => Span} */
  const span = (from, hex) => {
    const first = bisect(trace.characters, (character) => character.from + character.etu > from);
    const last = trace.characters[first + hex.length / 2 - 1];
    return { from, to: last && stretchAt(trace, "IO", from) === stretchAt(trace, "IO", last.from) ? last.to : from };
  };
  const rises = (trace.signals.get("RST") ?? []).flatMap(({ edges, starts_high }) =>
    edges.filter((_, n) => starts_high === (n % 2 === 1)));
  return [
    ...[...new Set(rises)].map((from, n) =>
      ({ id: `reset${n}`, label: "Reset", text: "RST rises", from, to: from })),
    ...waves.flatMap((one) => one.atrs).map(([from, atr], n) =>
      ({ id: `atr${n}`, label: "ATR", text: spaced(atr), atr, ...span(from, atr) })),
    ...waves.flatMap((one) => one.pps).map(({ time, request, response }, n) =>
      ({ id: `pps${n}`, label: "PPS", text: `${spaced(request)} => ${spaced(response) || "no answer"}`, ...span(time, request + response) })),
  ].map((event) => ({ ...event, tone: "pass" }));
};

/**
 * @param {Axis} axis
 * @param {{ exchanges: StoredExchange[], findings: Finding[], waves: Waves[], atrs: [number, string][] }} parts
 * `atrs` are listed, each after so many exchanges, if `waves` gives the time of none.
 * @returns {Trace}
 */
export function makeTrace(axis, { exchanges, findings, waves, atrs }) {
  /** @type {Trace} */
  const trace = { axis, from: Infinity, to: -Infinity, events: [], findings: [], characters: [], signals: new Map() };
  waves.forEach((one) => addWaves(trace, one));
  const limits = waves.flatMap((one) => one.limits).sort((a, b) => a.to - b.to);
  trace.findings = findings.map((finding, n) => {
    const from = momentOf(axis, finding);
    const [own, label] = finding.snippet ? wavesOfSnippet(axis, finding, finding.snippet) : [];
    if (own && !stretchAt(trace, "IO", from)) addWaves(trace, own);
    // A finding's time is its interval's end, rounded down to a clock.
    const near = limits.slice(bisect(limits, ({ to }) => to > from - axis.finest / 10), bisect(limits, ({ to }) => to > from + axis.finest / 10));
    const measured = near.find(({ rule }) => rule === finding.rule) ?? (label && label.to > label.from ? label : undefined);
    return { id: `finding${n}`, label: finding.rule, tone: isError(finding) ? "fail" : "warn", from, to: from, finding, measured };
  });
  trace.characters = trace.characters.sort(byStart)
    .filter((character, n, sorted) => !n || character.from > sorted[n - 1].from + character.etu);

  trace.events = exchanges.map(([phrase, from, duration], n) => ({
    id: `exchange${n}`, label: phrases[phrase][2].name, tone: isRefused(phrase) ? "warn" : "accent",
    phrase, from: from ?? NaN, to: (from ?? NaN) + (duration ?? 0),
  }));
  const others = lineEvents(trace, waves);
  if (!others.some((event) => event.atr)) {
    for (const [n, [place, atr]] of [...atrs.entries()].reverse()) {
      trace.events.splice(place, 0, { id: `atr${n}`, label: "ATR", tone: "pass", text: spaced(atr), atr, from: NaN, to: NaN });
    }
  }
  if (others.length) {
    const events = trace.events.concat(others);
    trace.events = events.filter((event) => !isTimed(event)).concat(events.filter(isTimed).sort(byStart));
  }
  for (const span of [trace.events, trace.findings, [...trace.signals.values()].flat()].flat().filter(isTimed)) {
    [trace.from, trace.to] = [Math.min(trace.from, span.from), Math.max(trace.to, span.to)];
  }
  return trace;
}
