// The page of a run.

const causeOf = (test) => errorsFirst(test.findings ?? [])[0];

function testDetails(test) {
  const findings = errorsFirst(test.findings ?? []);
  const path = (label, value) => value && el("p.path", el("span.faint", label), el("code", value));
  return [
    test.reason && el("p", test.reason),
    findingList(findings, CYCLES, test.file),
    path("Waveform", test.waves),
    path("Repeat", test.repeat),
    (test.atrs ?? []).slice(0, 5).map((atr) => path("ATR", spaced(atr))),
    test.exchanges && conversation(test.exchanges, findings, CYCLES),
    !test.exchanges && test.status !== "skip" &&
      el("p.faint", "To keep the page small, this test's exchanges are only in the JSON report."),
  ];
}

function testRow(test) {
  const cause = causeOf(test)?.rule ?? test.reason;
  const summary = [badge(test.status), el("b", test.name), el("span.faint.wide", test.file),
    el("span.faint", cause), el("span.number", test.cycles > 0 && `${whole(test.cycles)} cycles`)];
  const row = expandable(summary, () => testDetails(test));
  row.className = "test";
  return row;
}

const failureList = (tests) => paged(tests, (test, n) => (n ? testRow(test) : testRow(test).expand()), 10);

function runBanner({ summary, seed, shortfall }) {
  const { passed, failed, skipped, cycles, seconds, comparisons, target, shard, complete } = summary;
  const [style, verdict] =
    !complete ? ["warn", `Incomplete${failed ? `, ${whole(failed)} failed` : ""}`]
    : failed ? ["fail", `${counted(failed, "test")} failed`]
    : shortfall ? ["warn", "No test ran"]
    : ["pass", `${counted(passed, "test")} passed`];
  const subject = `ruim · ${target} · seed ${seed}${shard ? ` · shard ${shard.index}/${shard.count}` : ""}`;
  const figures = [[whole(passed), "passed"], [whole(failed), "failed"], [whole(skipped), "skipped"],
    [scaled(cycles), "cycles"], [scaled(seconds, "s"), "run time"],
    ...["wire", "blocks", "card", "standard"].map((check) => [scaled(comparisons[check]), `${check.replace("blocks", "block")} checks`])];
  return banner(style, verdict, subject, figures);
}

const [run] = all("run");
const failures = all("test").filter((test) => test.status === "fail");
const margins = all("margin").map(([margin, test]) => ({ ...margin, test, broken: margin.margin < 0 }));
const testWords = (test) =>
  `${test.status} ${test.name} ${test.file} ${(test.findings ?? []).map((f) => f.rule).join(" ")}`;
fill(main, [
  runBanner(run),
  notices([run.shortfall ?? [], run.remarks].flat()),
  failures.length > 0 && section("Failures", byRule(failures, causeOf, failureList)),
  plots(margins, all("latencies")[0], CYCLES),
  section("All tests", searchable(all("test"), testWords, testRow, 25)),
  atrSection(all("atrs")[0]),
]);
