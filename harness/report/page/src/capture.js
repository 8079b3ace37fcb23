// The page of a capture.

import { recall } from "./address.js";
import { Conversation, maskOfItem } from "./conversation.js";
import { el, section } from "./dom.js";
import { counted, momentText, scaled, secondsAxis, whole } from "./format.js";
import { atrSection, banner, fieldTree, notices } from "./parts.js";
import { plots } from "./plots.js";
import { all, isError } from "./records.js";
import { searchBar } from "./search.js";
import { makeTrace } from "./timeline/trace.js";

/**
 * Each rule's findings, those too that the analysis only counted.
 * @param {Capture} analysis
 */
function countsByRule({ findings, finding_counts }) {
  if (finding_counts.length) return finding_counts;
  return [...new Set(findings.map((finding) => finding.rule))].map((rule) => {
    const own = findings.filter((finding) => finding.rule === rule);
    return { rule, errors: own.filter(isError).length, warnings: own.length - own.filter(isError).length };
  });
}

/** @type {(title: string, analysis: Capture, trace: Trace) => Child} */
const captureBanner = (title, analysis, trace) => {
  const { findings, exchange_count, characters, checks, margins, clock_hz, notes } = analysis;
  const counts = countsByRule(analysis);
  const [errors, warnings] = [counts.reduce((sum, one) => sum + one.errors, 0), counts.reduce((sum, one) => sum + one.warnings, 0)];
  /** @type {[Tone, string]} */
  const [tone, verdict] =
    errors ? ["fail", counted(errors, "violation")]
    : checks && margins.length ? ["pass", "No violation"]
    : ["warn", checks || exchange_count ? "Decoded, but timing was not checked" : "Nothing to check"];
  const figures = [[whole(exchange_count), "exchanges"], [whole(characters), "characters"], [whole(checks), "checks"],
    [whole(warnings), "warnings"], [clock_hz ? scaled(clock_hz, "Hz") : "unknown", "clock"]];
  const [listed, waves] = [all("exchange").length, all("waves").at(0)];
  return [banner(tone, verdict, title, figures), notices([
    ...notes,
    listed < exchange_count && `The page holds the first ${whole(listed)} of ${whole(exchange_count)} exchanges; the JSON report has them all.`,
    findings.length < errors + warnings && `The page lists ${whole(findings.length)} of ${whole(errors + warnings)} findings.`,
    waves !== undefined && waves.characters.length > 0 && waves.characters.length < characters &&
      `Every edge is kept up to ${momentText(trace.axis, waves.to)}, and after that only those around findings.`,
  ])];
};

/** @param {Capture} analysis */
function marginsOf({ margins, margins_by_side: { card, terminal }, findings }) {
  /** @type {(list: Margin[], side?: Side) => ShownMargin[]} */
  const shown = (list, side) => list.map((margin) => {
    // A sampled edge may seem just past a limit, and the analysis allows for that.
    const broken = margin.margin < 0 && findings.some(({ rule, culprit }) => rule === margin.rule && (!side || culprit === side));
    return { ...margin, side, broken };
  });
  const sided = [...shown(card, "card"), ...shown(terminal, "terminal")];
  return [...sided, ...shown(margins.filter(({ rule, margin }) => !sided.some((one) => one.rule === rule && one.margin <= margin)))];
}

/** @param {Records["capture"]} capture */
export function capturePage({ title, analysis }) {
  const { findings, unchecked, atrs, traces = [] } = analysis;
  const axis = secondsAxis(analysis.clock_hz);
  const trace = makeTrace(axis, { exchanges: all("exchange"), findings, waves: all("waves"), atrs: [] });
  for (const analog of traces) (trace.findings[analog.finding].analog ??= []).push(analog);
  const conversation = new Conversation(trace, { axis, atrs });
  const [atrList, narrowAtrs] = atrSection(atrs);

  const refused = trace.events.filter((item) => item.tone === "warn").length;
  const search = searchBar("Search commands, files, status words, findings", [
    ["Show", [{ id: "refused", label: "refused commands", tone: "warn", count: refused }]],
    ["Rule", countsByRule(analysis).map(({ rule, errors, warnings }) =>
      ({ id: `rule:${rule}`, label: rule, tone: errors ? "fail" : "warn", count: errors + warnings }))],
  ], (query, isNew) => {
    const only = recall("only");
    /** @param {Item} item */
    const isChosen = (item) => (only === "refused" ? !item.finding && item.tone === "warn" : !only || !item.finding || only === `rule:${item.label}`);
    conversation.narrow((item) => isChosen(item) && maskOfItem(query, item) === query.everyTerm, isNew);
    narrowAtrs(query, isNew);
    const exchanges = conversation.events.entries.filter((item) => item.phrase !== undefined).length;
    return `${counted(exchanges, "exchange")}, ${counted(conversation.findings.entries.length, "finding")}`;
  });
  return [
    captureBanner(title, analysis, trace),
    search,
    trace.events.length + trace.findings.length > 0 && el("section", conversation.element),
    plots(marginsOf(analysis), all("latencies")[0], axis),
    atrList,
    el("div.columns", section("The capture", fieldTree(analysis.capture)),
      unchecked.length > 0 && section("Rules that could not be checked",
        fieldTree(unchecked.map(({ rule, reason }) => ({ name: rule, value: reason }))))),
  ];
}
