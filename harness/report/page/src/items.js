// Findings, exchanges, resets, ATRs and PPSs: as a row of a list, and in full.

import { badge, el } from "./dom.js";
import { lengthTexts, momentText, spaced, tickText } from "./format.js";
import { expandable } from "./list.js";
import { atrExplanation, fieldTree } from "./parts.js";
import { voltagePlot } from "./plots.js";
import { isRefused, phrases, statusOf } from "./records.js";
import { isTimed } from "./timeline/trace.js";

/** @typedef {{ axis: Axis, file?: string, atrs: AtrReport[] }} Context */

/** @type {(item: Item, axis: Axis) => Child} */
export const itemSummary = (item, axis) => {
  const moment = isTimed(item) && el("span.moment.faint", tickText(axis, item.from));
  if (item.finding) return [moment, badge(item.tone, item.label), el("span.wide", item.finding.message.split("\n")[0])];
  if (item.phrase === undefined) return [moment, el("b.pass", item.label), el("span.mono.wide", item.text)];
  const [[command, , decoded], status] = [phrases[item.phrase], statusOf(item.phrase)];
  return [
    moment,
    el("span.command", decoded.name, " ", el("span.faint", decoded.value)),
    el("span.mono.faint.wide.bytes", spaced(command.slice(0, 48))),
    isRefused(item.phrase) ? badge("warn", `refused ${status}`) : el("span.mono", status),
  ];
};

/** @type {(item: Item, finding: Finding, context: Context) => Child} */
const findingInFull = (item, { rule, message, cycle, time_s, culprit, source, decoded }, { axis, file }) => {
  const [headline, ...values] = message.split("\n");
  const facts = [
    cycle !== undefined && momentText({ ...axis, unit: "cycles" }, cycle),
    time_s !== undefined && momentText({ ...axis, unit: "s" }, time_s),
    culprit && `by the ${culprit}`,
  ];
  return [
    el("p", badge(item.tone, rule), " ", el("span.faint", facts.filter(Boolean).join(" · "))),
    el("p.message", headline),
    values.length > 0 && el("pre", values.join("\n")),
    source && el("pre", el("span.faint", `${file}:${source.line}  `), source.text.trim()),
    item.analog?.map((trace) => voltagePlot(trace, item.from, axis)),
    decoded && expandable(["Decoded command: ", decoded.name], () => fieldTree([decoded]), false),
  ];
};

/** @type {(item: Item, context: Context) => Child} */
export const itemInFull = (item, context) => {
  if (item.finding) return findingInFull(item, item.finding, context);
  const { axis, atrs } = context;
  const length = item.to > item.from ? `, for ${lengthTexts(axis, item.to - item.from).at(axis.unit === "s" ? -1 : 0)}` : "";
  const when = isTimed(item) && el("span.faint", ` at ${momentText(axis, item.from)}${length}`);
  const heading = el("p", el("b", item.label), when, " ", item.tone === "warn" && badge("warn", "refused"));
  if (item.phrase === undefined) {
    const report = atrs.find(({ atr }) => atr === item.atr);
    return [heading, el("pre", item.text), report && atrExplanation(report)];
  }
  const [command, response, decoded] = phrases[item.phrase];
  return [heading, el("pre", `${spaced(command)}\n=> ${spaced(response)}`), fieldTree([decoded])];
};
