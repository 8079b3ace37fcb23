// The plots that are drawn once: waveforms, margins and latencies.

const text = (x, y, style, ...content) => svg("text", { x, y, class: style }, content);
const line = (x1, y1, x2, y2, style) => svg("line", { x1, y1, x2, y2, class: style });
const figure = (width, height, label, ...parts) =>
  svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, parts);

/** The contacts around a finding, with the moment of the finding marked. */
function waveform(snippet, moment, axis) {
  const [WIDTH, LEFT, RIGHT, TOP, ROW] = [1060, 70, 30, 54, 34];
  const { from, to, signals, labels } = snippet;
  const within = (time) => Math.max(from, Math.min(to, time));
  const x = (time) => LEFT + ((within(time) - from) / (to - from || 1)) * (WIDTH - LEFT - RIGHT);
  const bottom = TOP + signals.length * ROW;
  const [times, step] = ticks(from, to, 7);
  const grid = times.map((time) => [
    line(x(time), TOP, x(time), bottom, "grid"),
    text(x(time), bottom + 14, "faint middle", axis.moment(time, step)),
  ]);
  // The last label is the finding's own, and the others are characters.
  const [characters, culprit] = [labels.slice(0, -1), labels.at(-1)];
  const notes = characters.map((label) => {
    const width = Math.max(1, x(label.to) - x(label.from) - 1);
    const box = { x: x(label.from), y: 30, width, height: 20, rx: 4, class: "label" };
    const fits = width > 7 * label.text.length;
    return svg("g", {}, svg("title", {}, label.text), svg("rect", box),
      fits && text(box.x + width / 2, 44, "mono middle", label.text));
  });
  const traces = signals.map((signal, row) => {
    const y = (high) => TOP + row * ROW + (high ? 6 : ROW - 8);
    const steps = signal.edges.map((time, n) => `H${x(time)}V${y(signal.starts_high === (n % 2 === 1))}`);
    const d = `M${LEFT} ${y(signal.starts_high)}${steps.join("")}H${x(to)}`;
    return [text(0, y(true) + 15, "mono", signal.name), svg("path", { d, class: "trace" })];
  });
  const bracket = culprit && [
    svg("path", { d: `M${x(culprit.from)} 27v-7H${x(culprit.to)}v7`, class: "bracket" }),
    text(x((culprit.from + culprit.to) / 2), 14, "bad middle", culprit.text),
  ];
  const mark = moment >= from && moment <= to && line(x(moment), 28, x(moment), bottom, "mark");
  return el("div.waveform", figure(WIDTH, bottom + 20, "Waveform", grid, notes, traces, bracket, mark));
}

/** For each rule, how near its limit the worst measurement came, as a share of that limit. */
function marginPlot(margins) {
  const [WIDTH, LIMIT, REACH, ROW] = [540, 190, 130, 22];
  const share = (m) => m.margin / (Math.abs(m.limit) || Math.abs(m.measured) || 1);
  const sorted = [...margins].sort((a, b) => share(a) - share(b));
  const rows = sorted.map((margin, row) => {
    const y = 24 + row * ROW;
    const [broken, past] = [margin.broken, margin.margin < 0];
    const width = Math.max(2, Math.min(Math.abs(share(margin)) * REACH, past ? 50 : REACH));
    const bar = { x: past ? LIMIT - width : LIMIT, y: y + 3, width, height: 12, rx: 2 };
    const tip = `margin ${decimal(margin.margin)} ${margin.unit} after ${counted(margin.checks, "check")}`;
    const figures = `${decimal(margin.measured)} / ${decimal(margin.limit)} ${margin.unit}`;
    return svg("g", { class: "margin" }, svg("title", {}, tip, margin.test && `, in ${margin.test}`),
      text(0, y + 13, "mono", margin.rule),
      svg("rect", { ...bar, class: broken ? "bad" : "good" }),
      text(WIDTH, y + 13, broken ? "bad end" : "end", figures));
  });
  const height = 28 + rows.length * ROW;
  return figure(WIDTH, height, "Margins", text(LIMIT, 12, "faint middle", "limit"),
    text(LIMIT + REACH, 12, "faint middle", "100% or more"),
    text(WIDTH, 12, "faint end", "worst / limit"), line(LIMIT + REACH, 18, LIMIT + REACH, height, "grid"),
    rows, line(LIMIT, 18, LIMIT, height, "axis"));
}

/** For each command, the spread of its durations on a logarithmic axis, and their mean. */
function latencyPlot(latencies, axis) {
  const [WIDTH, LEFT, RIGHT, ROW, MOST_ROWS] = [540, 210, 480, 22, 200];
  const commands = Object.entries(latencies).sort((a, b) => b[1].count - a[1].count).slice(0, MOST_ROWS);
  const low = Math.floor(Math.log10(Math.min(...commands.map(([, c]) => c.least))));
  const high = Math.floor(Math.log10(Math.max(...commands.map(([, c]) => c.most)))) + 1;
  const x = (duration) => LEFT + ((Math.log10(duration) - low) / (high - low)) * (RIGHT - LEFT);
  const height = 28 + commands.length * ROW;
  const grid = Array.from({ length: high - low + 1 }, (_, n) => 10 ** (low + n)).map((duration) => [
    line(x(duration), 18, x(duration), height, "grid"),
    text(x(duration), 12, "faint middle", axis.span(duration)),
  ]);
  const rows = commands.map(([name, { count, total, least, most, buckets }], row) => {
    const y = 33 + row * ROW;
    const dots = buckets.map(([duration, n]) => {
      const cx = x(Math.max(least, Math.min(most, duration)));
      return svg("circle", { cx, cy: y, r: 2 + 4 * Math.sqrt(n / count), class: "dot" });
    });
    const tip = `${name}: ${counted(count, "exchange")}, ${axis.span(least)} to ${axis.span(most)}`;
    return svg("g", { class: "latency" }, svg("title", {}, tip),
      text(0, y + 4, "", name.length > 27 ? `${name.slice(0, 26)}…` : name),
      line(x(least), y, x(most), y, "range"), dots, text(WIDTH, y + 4, "end", axis.span(total / count)));
  });
  return figure(WIDTH, height, "Latencies", grid, text(WIDTH, 12, "faint end", "mean"), rows);
}
