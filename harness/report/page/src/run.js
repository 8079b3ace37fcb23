// The page of a run.

import { recall } from "./address.js";
import { Conversation, NO_CONVERSATION, maskOfItem } from "./conversation.js";
import { badge, el, section } from "./dom.js";
import { CYCLES, counted, scaled, whole } from "./format.js";
import { PagedList, addressed } from "./list.js";
import { atrSection, banner, notices, openByDefault } from "./parts.js";
import { plots } from "./plots.js";
import { findingText } from "./query.js";
import { all, isError, isRefused } from "./records.js";
import { currentQuery, searchBar } from "./search.js";
import { makeTrace } from "./timeline/trace.js";

/**
 * The rule of a failure's first error, as in every other report.
 * @param {Test} test
 */
const causeOf = (test) => (test.status === "fail" ? (test.findings?.find(isError)?.rule ?? "") : undefined);

/** @param {Test} test */
const phrasesOf = (test) => test.kinds ?? test.exchanges?.map(([phrase]) => phrase) ?? [];

/** @param {Test} test */
const testText = ({ status, name, file, reason = "", untested = [] }) => `${status} ${name} ${file} ${reason} ${untested}`;

/**
 * Whether the test's own words meet the query, with those of one finding or exchange if need be.
 * @type {(test: Test, query: import("./query.js").Query, onlyRefused: boolean) => boolean}
 */
const testMatches = (test, query, onlyRefused) => {
  const own = query.maskOfText(() => testText(test));
  const completes = (/** @type {number} */ mask) => (own | mask) === query.everyTerm;
  if (onlyRefused) return phrasesOf(test).some((phrase) => isRefused(phrase) && completes(query.maskOfPhrase(phrase)));
  return completes(0)
    || (test.findings ?? []).some((finding) => completes(query.maskOfText(() => findingText(finding))))
    || (test.atrs ?? []).some(([, atr]) => completes(query.maskOfText(() => `atr ${atr}`)))
    || phrasesOf(test).some((phrase) => completes(query.maskOfPhrase(phrase)));
};

/** @param {Test} test */
function testInFull(test) {
  const { exchanges = [], findings = [], contacts = [], atrs = [], file } = test;
  const trace = makeTrace(CYCLES, { exchanges, findings, waves: contacts, atrs });
  const conversation = new Conversation(trace, { axis: CYCLES, file, atrs: all("run")[0]?.atrs ?? [] });
  const query = currentQuery();
  const own = query.maskOfText(() => testText(test));
  /** @param {Item} item */
  const isFound = (item) => (own | maskOfItem(query, item)) === query.everyTerm && (recall("only") !== "refused" || item.tone === "warn");
  // A test that was found by a finding keeps all its exchanges, and any test its findings.
  const isNarrowed = trace.events.some(isFound);
  conversation.narrow((item) => !isNarrowed || item.finding !== undefined || isFound(item), false);
  /** @type {(label: string, value: string | undefined) => Child} */
  const path = (label, value) => value && el("p.path", el("span.faint", label), " ", el("code", value));
  return [
    test.reason && el("p", test.reason),
    test.untested && el("p", `Left untested: ${test.untested.join("; ")}.`),
    path("Repeat", test.repeat),
    path("Waveform", test.waves),
    test.kinds && el("p.cut", "To keep the page small, this test's exchanges, edges and later findings are only in the JSON report."),
    conversation.element,
  ];
}

/** @param {Test} test */
function testRow(test) {
  const summary = [badge(test.status), el("b", test.name), el("span.faint.wide", test.file),
    el("span.faint.cause", causeOf(test) ?? test.reason), test.cycles > 0 && el("span.number", `${whole(test.cycles)} cycles`)];
  const row = addressed(["test", String(test.index)], summary, () => testInFull(test), NO_CONVERSATION);
  row.className = "test";
  return row;
}

/** @type {(heading: RunHeading, run: RunEnd | undefined, tests: Test[]) => Child} */
const runBanner = ({ subject, due }, run, tests) => {
  const [passed, failed, skipped] = ["pass", "fail", "skip"].map((status) => tests.filter((test) => test.status === status).length);
  const figures = [[whole(passed), "passed"], [whole(failed), "failed"], [whole(skipped), "skipped"]];
  const incomplete = `Incomplete${failed ? `, ${whole(failed)} failed` : ""}`;
  if (!run) {
    const killed = `The run was killed, or is still going: this page ends after ${whole(tests.length)} of ${counted(due, "test")}.`;
    return [banner("warn", incomplete, subject, figures), notices([killed])];
  }
  const { summary: { cycles, seconds, comparisons: { wire, blocks, card, standard }, complete }, shortfall, remarks } = run;
  /** @type {[Tone, string]} */
  const [tone, verdict] =
    !complete ? ["warn", incomplete]
    : failed ? ["fail", `${counted(failed, "test")} failed`]
    : shortfall ? ["warn", "No test ran"]
    : ["pass", `${counted(passed, "test")} passed`];
  figures.push([scaled(cycles), "cycles"], [scaled(seconds, "s"), "run time"],
    [scaled(wire), "wire checks"], [scaled(blocks), "block checks"], [scaled(card), "card checks"], [scaled(standard), "standard checks"]);
  const brief = tests.filter((test) => test.kinds).length;
  const cut = brief > 0 && `To keep the page small, ${counted(brief, "test")} came without exchanges. ` +
    "The search knows their commands, files and status words, but not their data.";
  return [banner(tone, verdict, subject, figures), notices([shortfall, ...remarks, cut])];
};

/** @param {RunHeading} heading */
export function runPage(heading) {
  const run = all("run").at(0);
  const tests = [true, false].flatMap((failed) => all("test").filter((test) => (test.status === "fail") === failed));
  /** @type {Map<string, number>} */
  const causes = new Map();
  for (const cause of tests.map(causeOf)) if (cause !== undefined) causes.set(cause, (causes.get(cause) ?? 0) + 1);
  openByDefault("test", tests[0]?.status === "fail" || tests.length === 1 ? tests[0].index : undefined);

  const list = new PagedList("page", 25, testRow);
  const [atrs, narrowAtrs] = atrSection(run?.atrs ?? [], run?.distinct_atrs);
  /** @type {(id: "fail" | "pass" | "skip", label: string) => import("./search.js").Choice} */
  const byStatus = (id, label) => ({ id, label, tone: id, count: tests.filter((test) => test.status === id).length });
  const refusing = tests.filter((test) => phrasesOf(test).some(isRefused)).length;
  const search = searchBar("Search tests, messages, commands, files, status words", [
    ["Show", [byStatus("fail", "failed"), byStatus("pass", "passed"), byStatus("skip", "skipped"),
      { id: "refused", label: "with refused commands", tone: "warn", count: refusing }]],
    ["First cause", [...causes].sort((a, b) => b[1] - a[1])
      .map(([rule, count]) => ({ id: `cause:${rule}`, label: rule || "no finding", tone: "fail", count }))],
  ], (query, isNew) => {
    const only = recall("only");
    const isChosen = (/** @type {Test} */ test) => ["", "refused", test.status, `cause:${causeOf(test)}`].includes(only);
    list.show(tests.filter((test) => isChosen(test) && testMatches(test, query, only === "refused")), isNew);
    if (!isNew && !recall("page")) list.reveal(tests.find((test) => String(test.index) === recall("test")));
    narrowAtrs(query, isNew);
    return `${whole(list.entries.length)} of ${counted(tests.length, "test")}`;
  });
  return [runBanner(heading, run, tests), search, section("Tests", list.element), plots(all("margin"), all("latencies")[0], CYCLES), atrs];
}
