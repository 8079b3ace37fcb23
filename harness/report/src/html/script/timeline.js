// Exchanges along a time axis that zooms. It is a canvas, since a capture may hold very many.

/** `spans` are {from, to, label, style}, `marks` are {at, style}; `pick` hears of a clicked span. */
function timeline(spans, marks, axis, pick) {
  const HEIGHT = 72;
  const canvas = el("canvas");
  const times = [...spans.flatMap((span) => [span.from, span.to]), ...marks.map((mark) => mark.at)];
  const [first, last] = [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))];
  const pad = Math.max((last - first) / 50, axis.finest);
  const [start, end] = [first - pad, last + pad];
  let [from, length] = [start, end - start];
  const x = (time) => ((time - from) / length) * canvas.clientWidth;
  const timeAt = (pixel) => from + (pixel / canvas.clientWidth) * length;

  function draw() {
    const [width, styles] = [canvas.clientWidth, getComputedStyle(canvas)];
    [canvas.width, canvas.height] = [width * devicePixelRatio, HEIGHT * devicePixelRatio];
    const pen = canvas.getContext("2d");
    const ink = (name) => (pen.fillStyle = styles.getPropertyValue(`--${name}`));
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: `11px ${styles.fontFamily}`, textAlign: "center" });
    const [moments, step] = ticks(Math.max(0, from), from + length, width / 130);
    for (const moment of moments) {
      ink("rule");
      pen.fillRect(x(moment), 10, 1, 46);
      ink("faint");
      const label = axis.moment(moment, step);
      const half = pen.measureText(label).width / 2;
      pen.fillText(label, Math.max(half, Math.min(width - half, x(moment))), 68);
    }
    let drawnTo = -Infinity;
    for (const span of spans) {
      const [left, right] = [Math.max(0, x(span.from)), Math.min(width, x(span.to))];
      if (right < left || (right < drawnTo && span.style === "accent")) continue;
      drawnTo = right + 1;
      ink(span.style);
      pen.fillRect(left, 18, Math.max(1, right - left - 1), 28);
      ink("paper");
      if (right - left > 20 && right - left > pen.measureText(span.label).width + 6) {
        pen.fillText(span.label, (left + right) / 2, 36);
      }
    }
    for (const mark of marks) {
      ink(mark.style);
      pen.fill(new Path2D(`M${x(mark.at) - 5} 2h10l-4 9v43h-2v-43z`));
    }
  }

  function show(newFrom, newLength) {
    length = Math.max(axis.finest, Math.min(end - start, newLength));
    from = Math.max(start, Math.min(end - length, newFrom));
    canvas.dataset.length = length;
    draw();
  }
  const zoom = (factor, about = from + length / 2) => {
    const ratio = Math.max(factor, axis.finest / length);
    show(about - (about - from) * ratio, length * ratio);
  };
  const spanAt = (pixel) => spans.findIndex((s) => x(s.from) - 1 <= pixel && pixel <= x(s.to) + 1);

  let dragged = 0;
  canvas.onpointerdown = (event) => {
    dragged = 0;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    canvas.title = spans[spanAt(event.offsetX)]?.label ?? "";
    if (!event.buttons) return;
    dragged += Math.abs(event.movementX);
    show(timeAt(-event.movementX), length);
  };
  canvas.onclick = (event) => {
    const index = spanAt(event.offsetX);
    if (dragged < 4 && index >= 0) pick(index);
  };
  canvas.onwheel = (event) => {
    // With nothing left to zoom out of, the wheel scrolls the page.
    if (event.deltaY > 0 && length >= end - start) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.4 : 1 / 1.4, timeAt(event.offsetX));
  };
  new ResizeObserver(() => show(from, length)).observe(canvas);
  const controls = el("div.controls", button("Zoom in", () => zoom(1 / 3)),
    button("Zoom out", () => zoom(3)), button("All", () => show(start, Infinity)),
    el("span.faint", `Axis: ${axis.name}. Scroll to zoom, drag to move, click to open.`));
  return el("div.timeline", canvas, controls);
}
