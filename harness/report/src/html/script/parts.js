// The pieces that the pages share.

const main = document.querySelector("main");
const badge = (style, label = style) => el(`span.badge.${style}`, label);
const section = (title, ...content) => el("section", el("h2", title), content);
const notices = (notes) => notes.length > 0 && el("div.notice", notes.map((note) => el("p", note)));
const isError = (finding) => finding.severity === "error";
const styleOf = (finding) => (isError(finding) ? "fail" : "warn");
const momentOf = (finding, axis) => (axis === CYCLES ? finding.cycle : finding.time_s);

/** Of the findings at the cycle of the first error, one with a waveform explains it best. */
function errorsFirst(findings) {
  const first = findings.find(isError);
  const best = findings.find((one) => isError(one) && one.snippet && one.cycle !== undefined && one.cycle === first.cycle);
  return [...findings].sort((a, b) => (b === best) - (a === best) || isError(b) - isError(a));
}

/** The verdict and the main figures, each a [value, label]. */
function banner(style, verdict, subject, figures) {
  document.title = `${verdict} · ruim`;
  const tiles = figures.map(([value, label]) => el("div.tile", el("b", value), el("span", label)));
  return el(`header.${style}`, el("div.verdict", el("p", subject), el("h1", verdict)), el("div.tiles", tiles));
}

function fieldTree(fields) {
  return el("ul.fields", fields.map((field) => el("li", el("span.faint", field.name), " ",
    field.value && el("span.mono", field.value), field.fields && fieldTree(field.fields))));
}

function findingCard(finding, file) {
  const { rule, message, cycle, time_s, culprit, source, decoded, snippet } = finding;
  const [moment, axis] = cycle === undefined ? [time_s, SECONDS] : [cycle, CYCLES];
  const when = [cycle !== undefined && `cycle ${whole(cycle)}`, time_s !== undefined && SECONDS.moment(time_s)];
  const [headline, ...values] = message.split("\n");
  const facts = [...when, culprit && `by the ${culprit}`].filter(Boolean).join(" · ");
  return el("div.finding",
    el("p", badge(styleOf(finding), rule), el("span.faint", facts)),
    el("p.message", headline),
    values.length > 0 && el("pre", values.join("\n")),
    source && el("pre", el("span.faint", `${file}:${source.line}  `), source.text.trim()),
    snippet && waveform(snippet, moment, axis),
    decoded && expandable(["Decoded command: ", decoded.name], () => fieldTree([decoded])));
}

/** The first finding in full, since the others often follow from it, and a row for each of those. */
function findingList(findings, axis, file) {
  return paged(findings, (finding, index) => {
    if (!index) return findingCard(finding, file);
    const moment = momentOf(finding, axis);
    const summary = [badge(styleOf(finding), finding.rule), el("span.wide", finding.message),
      el("span.number", moment !== undefined && axis.moment(moment))];
    return expandable(summary, () => findingCard(finding, file));
  }, 10);
}

/** `list` of the items, under a button for each rule that narrows them to that rule's. */
function byRule(items, findingOf, list) {
  const groups = new Map();
  for (const item of items) {
    const rule = findingOf(item)?.rule ?? "no finding";
    if (!groups.has(rule)) groups.set(rule, []);
    groups.get(rule).push(item);
  }
  const choices = [["every rule", items], ...[...groups].sort((a, b) => b[1].length - a[1].length)];
  const buttons = choices.map(([rule, some]) => button([rule, " ", el("b", whole(some.length))], (event) => {
    for (const one of buttons) one.ariaPressed = one === event.currentTarget;
    box.lastChild.replaceWith(list(some));
  }));
  buttons[0].ariaPressed = true;
  const box = el("div", groups.size > 1 && el("div.controls.rules", buttons), list(items));
  return box;
}

/** An exchange as a page stores it, [phrase, start, duration], in full. */
function exchangeOf([phrase, from, duration]) {
  const [command, response, decoded] = all("phrase")[phrase];
  return { command, response, decoded, from, duration };
}

function exchangeRow({ command, response, decoded, from, duration }, axis) {
  const summary = [
    el("span.moment.faint", from !== null && axis.moment(from)),
    el("span.command", decoded.name, " ", el("span.faint", decoded.value)),
    el("span.mono.wide", spaced(command)),
    el("span.mono.wide", spaced(response.slice(0, -4))),
    el("span.mono.status", response.slice(-4)),
  ];
  return expandable(summary, () => [
    el("pre", `${spaced(command)}\n=> ${spaced(response)}`),
    duration && el("p.faint", `Took ${axis.span(duration)}${axis === CYCLES ? " cycles" : ""}.`),
    fieldTree([decoded]),
  ]);
}

/** The timeline of some exchanges and findings, over the list of those exchanges. */
function conversation(stored, findings, axis) {
  const exchanges = stored.map(exchangeOf);
  const words = (e) => `${e.decoded.name} ${e.decoded.value ?? ""} ${e.command} ${e.response}`;
  const draw = (exchange) => exchangeRow(exchange, axis);
  const list = exchanges.length > 25 ? searchable(exchanges, words, draw, 25) : paged(exchanges, draw, 25);
  const spans = exchanges.flatMap(({ from, duration, decoded, response }, index) => {
    // Normal endings, with or without data or a proactive command waiting.
    const style = /^(9[01EF]|61)/.test(response.slice(-4)) ? "accent" : "faint";
    return from === null ? [] : [{ from, to: from + duration, label: decoded.name, style, index }];
  });
  const marks = findings
    .map((finding) => ({ at: momentOf(finding, axis), style: styleOf(finding) }))
    .filter((mark) => mark.at !== undefined);
  const pick = (span) => list.reveal(spans[span].index);
  return [spans.length > 0 && timeline(spans, marks, axis, pick), exchanges.length > 0 && list];
}

function plots(margins, latencies, axis) {
  const timed = Object.keys(latencies).length > 0;
  return el("div.columns",
    margins.length > 0 && section("Margins against the limits", el("div.plot", marginPlot(margins))),
    timed && section(`Latency of each command (${axis.name})`, el("div.plot", latencyPlot(latencies, axis))));
}

function atrRow({ atr, names, suits, findings, notes, explanation }, index) {
  const verdicts = suits.map((one) => badge(one.suits ? "pass" : "skip", `${one.suits ? "" : "not "}${one.standard}`));
  const remarks = [...findings.map((finding) => `${finding.rule}: ${finding.message}`), ...notes,
    ...suits.flatMap((one) => one.reasons.map((reason) => `Not ${one.standard}: ${reason}`))];
  const row = expandable([el("span.mono.wide", spaced(atr)), el("span.faint", names[0]), verdicts], () => [
    remarks.map((remark) => el("p", remark)),
    el("div.columns", explanation.map((group) => el("div", el("b", group.name), " ", group.value, fieldTree(group.fields ?? [])))),
  ]);
  return index ? row : row.expand();
}

function atrSection(atrs) {
  const distinct = [...new Map(atrs.map((report) => [report.atr, report])).values()];
  return distinct.length > 0 && section("Answers to reset", paged(distinct, atrRow, 8));
}
