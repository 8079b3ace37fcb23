// The page of a capture.

const [{ title, analysis }] = all("analysis");
const { findings, exchange_count, characters, checks, clock_hz, unchecked } = analysis;
const errors = findings.filter(isError);

const [style, verdict] =
  errors.length ? ["fail", counted(errors.length, "violation")]
  : checks || exchange_count ? ["pass", "No violation"]
  : ["warn", "Nothing to check"];
const figures = [[whole(exchange_count), "exchanges"], [whole(characters), "characters"],
  [whole(checks), "checks"], [whole(findings.length - errors.length), "warnings"],
  [clock_hz ? scaled(clock_hz, "Hz") : "unknown", "clock"]];
// A sampled edge may seem just past a limit, and the analysis allows for that.
const margins = analysis.margins.map((margin) =>
  ({ ...margin, broken: margin.margin < 0 && findings.some((finding) => finding.rule === margin.rule) }));
const shown = all("exchange");
const partly = shown.length < exchange_count ? ` (the first ${whole(shown.length)})` : "";
fill(main, [
  banner(style, verdict, `ruim · ${title}`, figures),
  notices(analysis.notes),
  findings.length > 0 && section("Findings",
    byRule(errorsFirst(findings), (finding) => finding, (some) => findingList(some, SECONDS))),
  shown.length > 0 && section(`Exchanges${partly}`, conversation(shown, findings, SECONDS)),
  plots(margins, all("latencies")[0], SECONDS),
  atrSection(analysis.atrs),
  el("div.columns", section("The capture", fieldTree(analysis.capture)),
    unchecked.length > 0 && section("Rules that could not be checked",
      fieldTree(unchecked.map(({ rule, reason }) => ({ name: rule, value: reason }))))),
]);
