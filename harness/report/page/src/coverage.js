// The page of a coverage run.

import { recall } from "./address.js";
import { badge, el, section } from "./dom.js";
import { counted, whole } from "./format.js";
import { PagedList, addressed } from "./list.js";
import { banner, notices } from "./parts.js";
import { searchBar } from "./search.js";

/** @type {Record<string, Tone>} */
const STATE_TONES = { hole: "fail", hit: "pass", waived: "skip" };
const STATES = Object.keys(STATE_TONES);

/** @param {Point} point */
const stateOf = (point) => (point.count > 0 ? "hit" : point.waiver === undefined ? "hole" : "waived");

/** @param {Point} point */
const placeOf = (point) => (point.file ? `${point.file}:${point.line}` : "");

/** @param {Point} point */
const pointRow = (point) =>
  el("div.row", badge(STATE_TONES[stateOf(point)], stateOf(point)), el("span.faint", point.group),
    el("span.mono", point.name), el("span.faint", placeOf(point)), el("span.wide.wraps", point.waiver),
    point.count > 0 && el("span.number", whole(point.count)));

/** @param {Group} score */
function groupRow({ group, percent, points, hit, waived, holes }) {
  const shares = Object.entries({ pass: hit, skip: waived, fail: holes }).map(([tone, count]) => {
    const share = el(`i.${tone}`);
    share.style.flexGrow = String(count);
    return share;
  });
  return el("div.row", el("b.wide", group), el("span.faint", `${whole(hit)} of ${whole(points)} hit, ${whole(waived)} waived`),
    el("span.bar", shares), el("b.moment", `${percent.toFixed(1)}%`));
}

/** @type {(source: string, points: Point[]) => HTMLElement} */
const annotated = (source, points) => {
  /** @type {Point[][]} */
  const byLine = [];
  for (const point of points) (byLine[point.line ?? 0] ??= []).push(point);
  return el("pre.source", source.split("\n").map((code, index) => {
    const here = byLine[index + 1] ?? [];
    const state = STATES.find((one) => here.some((point) => stateOf(point) === one));
    const row = el(`div.${state ? STATE_TONES[state] : "plain"}`, el("span.faint", `${index + 1}`.padStart(5)), "  ", code);
    row.title = here.map((point) => `${point.group} ${point.name}: ${point.count || stateOf(point)}`).join("\n");
    return row;
  }));
};

/** @param {Coverage} coverage */
export function coveragePage({ groups, points, sources, notes = [], passed, failed, complete }) {
  const [holes, hits, waived] = STATES.map((state) => points.filter((point) => stateOf(point) === state));
  /** @type {[Tone, string]} */
  const [tone, verdict] =
    !complete ? ["warn", "Incomplete"]
    : failed ? ["fail", `${counted(failed, "test")} failed`]
    : holes.length ? ["warn", counted(holes.length, "hole")]
    : ["pass", "No holes"];
  const figures = [[whole(hits.length), "points hit"], [whole(waived.length), "waived"],
    [whole(holes.length), "holes"], [whole(passed), "tests passed"]];

  const pointList = new PagedList("page", 25, pointRow);
  const sourceList = new PagedList("sources", 50, (/** @type {string} */ file) => {
    const count = holes.filter((point) => point.file === file).length;
    const summary = [el("span.mono.wide", file), count > 0 && badge("fail", counted(count, "hole"))];
    return addressed(["source", file], summary, () => annotated(sources[file], points.filter((point) => point.file === file)));
  });
  const search = searchBar("Search points, groups, files, waivers", [
    ["Show", [holes, hits, waived].map(({ length }, n) => ({ id: STATES[n], label: STATES[n], tone: STATE_TONES[STATES[n]], count: length }))],
    ["Group", groups.map(({ group, points: count }) => ({ id: `group:${group}`, label: group, count }))],
  ], (query, isNew) => {
    /** @param {Point} point */
    const isFound = (point) => ["", stateOf(point), `group:${point.group}`].includes(recall("only")) &&
      query.matches(() => `${stateOf(point)} ${point.group} ${point.name} ${placeOf(point)} ${point.waiver ?? ""}`);
    pointList.show([holes, waived, hits].flat().filter(isFound), isNew);
    const files = new Set(pointList.entries.map((point) => point.file));
    sourceList.show(Object.keys(sources).filter((file) => files.has(file)), isNew);
    return `${whole(pointList.entries.length)} of ${counted(points.length, "point")}`;
  });
  return [banner(tone, verdict, "coverage", figures), notices(notes), section("Groups", groups.map(groupRow)), search,
    section("Points", pointList.element), section("Source", sourceList.element)];
}
