// The pieces that the pages share.

import { recall, remember } from "./address.js";
import { badge, el, section } from "./dom.js";
import { spaced, whole } from "./format.js";
import { PagedList, addressed } from "./list.js";

/** @type {(notes: (string | false | null)[]) => Child} */
export const notices = (notes) => notes.some(Boolean) && el("div.notice", notes.map((note) => note && el("p", note)));

/**
 * The verdict and the main figures, each a value and its label.
 * @type {(tone: Tone, verdict: string, subject: string, figures: string[][]) => HTMLElement}
 */
export const banner = (tone, verdict, subject, figures) => {
  document.title = `${verdict} · ${subject}`;
  const tiles = figures.map(([value, label]) => el("div.tile", el("b", value), el("span", label)));
  return el(`header.${tone}`, el("div.verdict", el("p", `ruim · ${subject}`), el("h1", verdict)), el("div.tiles", tiles));
};

/** @type {(fields: Field[]) => HTMLElement} */
export const fieldTree = (fields) =>
  el("ul.fields", fields.map((field) => el("li", el("span.faint", field.name), " ",
    field.value && el("span.mono", field.value), field.fields && fieldTree(field.fields))));

/** @type {(report: AtrReport) => Child} */
export const atrExplanation = ({ suits, findings, notes, explanation }) => {
  const remarks = [...findings.map((finding) => `${finding.rule}: ${finding.message}`), ...notes,
    ...suits.flatMap((one) => one.reasons.map((reason) => `Not ${one.standard}: ${reason}`))];
  const groups = explanation.map((group) => el("div", el("b", group.name), " ", group.value, fieldTree(group.fields ?? [])));
  return [remarks.map((remark) => el("p", remark)), el("div.columns", groups)];
};

/** @param {AtrReport} report */
function atrRow(report) {
  const verdicts = report.suits.map((one) => badge(one.suits ? "pass" : "skip", `${one.suits ? "" : "not "}${one.standard}`));
  const summary = [el("span.mono.wide", spaced(report.atr)), el("span.faint", report.names[0]), verdicts];
  return addressed(["atr", report.atr], summary, () => atrExplanation(report));
}

/**
 * The distinct ATRs, and the function that narrows them to a search.
 * @type {(reports: AtrReport[], distinct?: number) => [Child, (query: import("./query.js").Query, isNew: boolean) => void]}
 */
export const atrSection = (reports, distinct = 0) => {
  const atrs = [...new Map(reports.map((report) => [report.atr, report])).values()];
  const list = new PagedList("atrs", 8, atrRow);
  const cut = distinct > atrs.length && el("p.cut", `The first ${whole(atrs.length)} of ${whole(distinct)} distinct ATRs ` +
    "are explained here. Each test shows its own, and `ruim atr` explains any.");
  const element = section("Answers to reset", cut, list.element);
  return [element, (query, isNew) => {
    list.show(atrs.filter(({ atr, names }) => query.matches(() => `atr ${atr} ${spaced(atr)} ${names}`)), isNew);
    element.hidden = !list.entries.length;
  }];
};

/**
 * Opens the row that a first visit should see, unless the address names one.
 * @type {(key: string, id: string | number | undefined) => void}
 */
export const openByDefault = (key, id) => {
  if (id !== undefined && !recall(key)) remember({ [key]: id });
};
