// The page of a coverage run.

const [coverage] = all("coverage");
const stateOf = (point) => (point.count > 0 ? "hit" : point.waiver === undefined ? "hole" : "waived");
const STYLES = { hit: "pass", hole: "fail", waived: "skip" };
const placeOf = (point) => (point.file ? `${point.file}:${point.line}` : "");

function pointRow(point) {
  return el("div.row", badge(STYLES[stateOf(point)], stateOf(point)), el("span.faint", point.group),
    el("span.mono", point.name), el("span.faint", placeOf(point)), el("span.wide.wraps", point.waiver),
    el("span.number", point.count > 0 && whole(point.count)));
}

function pointList(points) {
  const words = (point) => `${stateOf(point)} ${point.group} ${point.name} ${placeOf(point)}`;
  return searchable(points, words, pointRow, 50);
}

function groupRow({ group, percent, points, hit, waived, holes }) {
  const share = (style, count) => {
    const part = el(`i.${style}`);
    part.style.flexGrow = count;
    return part;
  };
  const summary = [el("b.wide", group),
    el("span.faint", `${whole(hit)} of ${whole(points)} hit, ${whole(waived)} waived`),
    el("span.bar", share("pass", hit), share("skip", waived), share("fail", holes)),
    el("b.moment", `${percent.toFixed(1)}%`)];
  return expandable(summary, () => pointList(coverage.points.filter((point) => point.group === group)));
}

function annotated(source, points) {
  const byLine = new Map(points.map((point) => [point.line, []]));
  for (const point of points) byLine.get(point.line).push(point);
  return el("pre.source", source.split("\n").map((code, index) => {
    const here = byLine.get(index + 1) ?? [];
    const state = ["hole", "hit", "waived"].find((one) => here.some((point) => stateOf(point) === one));
    const row = el(`div.${STYLES[state] ?? "plain"}`, el("span.faint", `${index + 1}`.padStart(5)), "  ", code);
    row.title = here.map((point) => `${point.group} ${point.name}: ${point.count || stateOf(point)}`).join("\n");
    return row;
  }));
}

function sourceRow([file, source]) {
  const points = coverage.points.filter((point) => point.file === file);
  const holes = points.filter((point) => stateOf(point) === "hole").length;
  const summary = [el("span.mono.wide", file), holes > 0 && badge("fail", counted(holes, "hole"))];
  return expandable(summary, () => annotated(source, points));
}

const [hits, holes, waivers] = ["hit", "hole", "waived"]
  .map((state) => coverage.points.filter((point) => stateOf(point) === state));
const [style, verdict] =
  !coverage.complete ? ["warn", "Incomplete"]
  : coverage.failed ? ["fail", `${counted(coverage.failed, "test")} failed`]
  : holes.length ? ["warn", counted(holes.length, "hole")]
  : ["pass", "No holes"];
fill(main, [
  banner(style, verdict, "ruim · coverage", [[whole(hits.length), "points hit"],
    [whole(waivers.length), "waived"], [whole(holes.length), "holes"], [whole(coverage.passed), "tests passed"]]),
  notices(coverage.notes ?? []),
  section("Groups", paged(coverage.groups, groupRow, 100)),
  holes.length > 0 && section("Holes", pointList(holes)),
  waivers.length > 0 && section("Waivers", pointList(waivers)),
  section("Source", paged(Object.entries(coverage.sources), sourceRow, 100)),
]);
