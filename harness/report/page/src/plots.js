// The plots that are drawn once: margins, latencies and voltages.

import { el, section, svg } from "./dom.js";
import { counted, decimal, scaled, tickText, ticks, whole } from "./format.js";

const MOST_LATENCIES = 200;

/** @type {(x: number, y: number, style: string, content: string) => SVGElement} */
const svgText = (x, y, style, content) => svg("text", { x, y, class: style }, content);

/** @type {(x1: number, y1: number, x2: number, y2: number, style: string) => SVGElement} */
const svgLine = (x1, y1, x2, y2, style) => svg("line", { x1, y1, x2, y2, class: style });

/** @type {(height: number, label: string, ...parts: Child[]) => HTMLElement} */
const figure = (height, label, ...parts) =>
  el("div.plot", svg("svg", { viewBox: `0 0 540 ${height}`, role: "img", "aria-label": label }, parts));

/**
 * For each rule, how near its limit the worst measurement came, as a share of that limit.
 * @param {ShownMargin[]} margins
 */
function marginPlot(margins) {
  const [WIDTH, LIMIT, REACH, ROW] = [540, 230, 110, 22];
  const share = (/** @type {Margin} */ m) => m.margin / (Math.abs(m.limit) || Math.abs(m.measured) || 1);
  const rows = [...margins].sort((a, b) => share(a) - share(b)).map((margin, row) => {
    const [y, past] = [24 + row * ROW, margin.margin < 0];
    const width = Math.max(2, Math.min(Math.abs(share(margin)) * REACH, past ? 30 : REACH));
    const bar = { x: past ? LIMIT - width : LIMIT, y: y + 3, width, height: 12, rx: 2 };
    const tip = `margin ${decimal(margin.margin)} ${margin.unit} after ${counted(margin.checks, "check")}`;
    const figures = `${decimal(margin.measured)} / ${decimal(margin.limit)} ${margin.unit}`;
    return svg("g", { class: "margin" }, svg("title", {}, tip, margin.test && `, in ${margin.test}`),
      svgText(0, y + 13, "mono", margin.rule), margin.side && svgText(LIMIT - 34, y + 13, "faint end", margin.side),
      svg("rect", { ...bar, class: margin.broken ? "bad" : "good" }),
      svgText(WIDTH, y + 13, margin.broken ? "bad end" : "end", figures));
  });
  const height = 28 + rows.length * ROW;
  return figure(height, "Margins", svgText(LIMIT, 12, "faint middle", "limit"),
    svgText(LIMIT + REACH, 12, "faint middle", "100% or more"), svgText(WIDTH, 12, "faint end", "worst / limit"),
    svgLine(LIMIT + REACH, 18, LIMIT + REACH, height, "grid"), rows, svgLine(LIMIT, 18, LIMIT, height, "axis"));
}

/**
 * For each command, the spread of its durations on a logarithmic axis, and their mean.
 * @type {(commands: [string, Latency][], axis: Axis) => HTMLElement}
 */
const latencyPlot = (commands, axis) => {
  const [WIDTH, LEFT, RIGHT, ROW] = [540, 210, 480, 22];
  const low = Math.floor(Math.log10(Math.min(...commands.map(([, c]) => c.least))));
  const high = Math.floor(Math.log10(Math.max(...commands.map(([, c]) => c.most)))) + 1;
  const x = (/** @type {number} */ duration) => LEFT + ((Math.log10(duration) - low) / (high - low)) * (RIGHT - LEFT);
  const short = (/** @type {number} */ duration) => scaled(duration, axis.unit === "s" ? "s" : "");
  const height = 28 + commands.length * ROW;
  const grid = Array.from({ length: high - low + 1 }, (_, n) => 10 ** (low + n)).map((duration) => [
    svgLine(x(duration), 18, x(duration), height, "grid"),
    svgText(x(duration), 12, "faint middle", short(duration)),
  ]);
  const rows = commands.map(([name, { count, total, least, most, buckets }], row) => {
    const y = 33 + row * ROW;
    const dots = buckets.map(([duration, n]) =>
      svg("circle", { cx: x(Math.max(least, Math.min(most, duration))), cy: y, r: 2 + 4 * Math.sqrt(n / count), class: "dot" }));
    const tip = `${name}: ${counted(count, "exchange")}, ${short(least)} to ${short(most)}`;
    return svg("g", { class: "latency" }, svg("title", {}, tip),
      svgText(0, y + 4, "", name.length > 27 ? `${name.slice(0, 26)}…` : name),
      svgLine(x(least), y, x(most), y, "range"), dots, svgText(WIDTH, y + 4, "end", short(total / count)));
  });
  return figure(height, "Latencies", grid, svgText(WIDTH, 12, "faint end", "mean"), rows);
};

/** @type {(margins: ShownMargin[], latencies: Record<string, Latency> | undefined, axis: Axis) => HTMLElement} */
export const plots = (margins, latencies, axis) => {
  const commands = Object.entries(latencies ?? {}).sort((a, b) => b[1].count - a[1].count);
  const cut = commands.length > MOST_LATENCIES && el("p.cut", `The ${MOST_LATENCIES} commonest of ${whole(commands.length)} commands.`);
  return el("div.columns",
    margins.length > 0 && section("Margins against the limits", marginPlot(margins)),
    commands.length > 0 && section(`Latency of each command (${axis.unit === "s" ? "time" : "cycles"})`,
      cut, latencyPlot(commands.slice(0, MOST_LATENCIES), axis)));
};

/**
 * A contact's voltage around a finding, with the threshold that told high from low.
 * @type {(trace: AnalogTrace, moment: number, axis: Axis) => Child}
 */
export const voltagePlot = ({ name, threshold_v, points }, moment, axis) => {
  if (points.length < 2) return null;
  const [LEFT, RIGHT, TOP, BOTTOM] = [44, 510, 22, 122];
  const [from, to] = [points[0][0], points[points.length - 1][0]];
  const [low, high] = [Math.min, Math.max].map((pick) => points.reduce((best, [, volts]) => pick(best, volts), threshold_v));
  const x = (/** @type {number} */ time) => LEFT + ((time - from) / (to - from)) * (RIGHT - LEFT);
  const y = (/** @type {number} */ volts) => BOTTOM - ((volts - low) / (high - low || 1)) * (BOTTOM - TOP);
  const [times, step] = ticks(from, to, 4);
  return figure(BOTTOM + 20, `${name} in volts`,
    svgText(0, 12, "", `${name}, with the threshold of ${decimal(threshold_v)} V`),
    ticks(low, high, 4)[0].map((volts) =>
      [svgLine(LEFT, y(volts), RIGHT, y(volts), "grid"), svgText(LEFT - 6, y(volts) + 4, "faint end", `${decimal(volts)} V`)]),
    times.map((time) => svgText(x(time), BOTTOM + 16, "faint middle", `${tickText(axis, time, step)} s`)),
    svgLine(LEFT, y(threshold_v), RIGHT, y(threshold_v), "threshold"),
    svg("polyline", { points: points.map(([time, volts]) => `${x(time)},${y(volts)}`).join(" "), class: "trace" }),
    from <= moment && moment <= to && svgLine(x(moment), TOP, x(moment), BOTTOM, "mark"));
};
