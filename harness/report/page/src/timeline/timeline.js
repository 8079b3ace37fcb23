// The timeline's answers to the wheel, the pointer and the keys.

import { recallNumbers, remember } from "../address.js";
import { button, el, withAttributes } from "../dom.js";
import { cursorText, nextEdge, snapped } from "./cursors.js";
import { GUTTER } from "./painter.js";
import { Picture } from "./picture.js";
import { bisect, byStart, etuAt, isTimed, stretchAt } from "./trace.js";

const HELP = "Scroll or + − to zoom, drag or ← → to move, ↑ ↓ to select, Enter to zoom to the selection, 0 for all. " +
  "To measure, click twice below the exchanges, or press C for a cursor and [ ] to move it from edge to edge.";
/** How near a click must come to an item or an edge, in pixels. */
const REACH = 7;

export class Timeline {
  /**
   * @param {Trace} trace
   * @param {(item: Item) => void} select Hears of an item that the user chose here.
   */
  constructor(trace, select) {
    this.trace = trace;
    this.select = select;
    this.picture = new Picture(trace);
    const margin = Math.max((trace.to - trace.from) / 50, trace.axis.finest);
    this.whole = { from: trace.from - margin, to: trace.to + margin };
    /** @type {View} */
    this.view = { ...this.whole, cursors: recallNumbers("cursors").slice(0, 2), isShown: () => true };
    this.canvas = withAttributes(document.createElement("canvas"), { tabindex: 0, role: "application", "aria-label": `Timeline. ${HELP}` });
    this.canvas.style.height = `${this.picture.height}px`;
    this.readout = el("output");
    const controls = [button("Zoom in", () => this.zoom(1 / 3)), button("Zoom out", () => this.zoom(3)),
      button("All", () => this.moveTo(this.whole)), button("Selection", () => this.frame(this.view.selected))];
    this.element = el("div.timeline", el("div.controls", controls, this.readout), this.canvas, el("p.help", HELP));
    this.listenToPointer();
    this.canvas.onkeydown = (event) => this.press(event);
    // This also draws it first, once it has a width.
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.draw();
  }

  draw() {
    this.readout.textContent = cursorText(this.trace, this.view.cursors);
    if (this.canvas.clientWidth > GUTTER) this.picture.draw(this.canvas, this.view);
  }

  /** @param {Span} span */
  show({ from, to }) {
    const length = Math.max(this.trace.axis.finest, Math.min(this.whole.to - this.whole.from, to - from));
    this.view.from = Math.max(this.whole.from, Math.min(this.whole.to - length, from));
    this.view.to = this.view.from + length;
    this.draw();
  }

  /** @param {Span} span */
  moveTo(span) {
    this.show(span);
    remember({ view: [this.view.from, this.view.to].map((time) => Number(time.toPrecision(13))).join("_") }, "soon");
  }

  /** @type {(factor: number, about?: number) => void} */
  zoom(factor, about = (this.view.from + this.view.to) / 2) {
    const { from, to } = this.view;
    const ratio = Math.max(factor, this.trace.axis.finest / (to - from));
    this.moveTo({ from: about - (about - from) * ratio, to: about + (to - about) * ratio });
  }

  /** @param {number} time */
  pan(time) {
    this.moveTo({ from: this.view.from + time, to: this.view.to + time });
  }

  /**
   * The stretch that shows an item best: a finding among its bits, and anything else whole.
   * @param {Item | undefined} item
   * @returns {Span}
   */
  around(item) {
    if (!item || !isTimed(item)) return this.whole;
    const { from, to, limit = 0 } = item.measured ?? { ...item, limit: 0 };
    const end = Math.max(to, from + limit);
    const etu = stretchAt(this.trace, "IO", to) && etuAt(this.trace, to);
    if (item.finding && !item.measured && etu) {
      const reach = Math.min(18, this.canvas.clientWidth / 40 || 18) * etu;
      return { from: from + 3 * etu - reach, to: from + 3 * etu + reach };
    }
    const margin = Math.max((end - from) / 4, item.finding && etu ? Math.min(6 * etu, 40 * (end - from)) : 0);
    if (margin) return { from: from - margin, to: end + margin };
    // A moment has no length of its own, so its neighbours give the scale.
    const edges = (item.finding && stretchAt(this.trace, "IO", from)?.edges) || [];
    const next = bisect(edges, (edge) => edge > from);
    if (edges.length) return { from: edges[next - 16] ?? this.whole.from, to: edges[next + 12] ?? this.whole.to };
    const { events } = this.picture;
    const here = bisect(events, (event) => event.from >= from);
    const [before, after] = [events[here - 2], events[here + 3]];
    return { from: before?.from ?? this.whole.from, to: after?.from ?? this.whole.to };
  }

  /** @param {Item | undefined} item */
  frame(item) {
    this.moveTo(this.around(item));
  }

  /** @param {number[]} cursors */
  place(cursors) {
    this.view.cursors = cursors;
    remember({ cursors: cursors.join("_") }, "soon");
    const [last, { from, to }] = [cursors.at(-1), this.view];
    if (last !== undefined && (last < from || last > to)) this.pan(last - (from + to) / 2);
    this.draw();
  }

  /** @param {number} time */
  addCursor(time) {
    this.place(this.view.cursors.length === 1 ? [this.view.cursors[0], time] : [time]);
  }

  listenToPointer() {
    const { canvas, view } = this;
    const perPixel = () => (view.to - view.from) / (canvas.clientWidth - GUTTER);
    const timeAt = (/** @type {MouseEvent} */ event) => view.from + (event.offsetX - GUTTER) * perPixel();
    const itemAt = (/** @type {MouseEvent} */ event) => this.picture.itemAt(timeAt(event), event.offsetY, REACH * perPixel());
    let [lastX, dragged] = [0, 0];
    canvas.onpointerdown = (event) => {
      [lastX, dragged] = [event.clientX, 0];
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      const [item, moved] = [itemAt(event), event.clientX - lastX];
      [canvas.title, canvas.style.cursor, lastX] = [item?.label ?? "", item ? "pointer" : "", event.clientX];
      if (!event.buttons) return;
      dragged += Math.abs(moved);
      this.pan(-moved * perPixel());
    };
    canvas.onclick = (event) => {
      const item = itemAt(event);
      if (dragged > 3 || event.offsetX < GUTTER) return;
      if (!item) return this.addCursor(snapped(this.trace, timeAt(event), REACH * perPixel()));
      const isAgain = item === view.selected;
      this.select(item);
      if (item.finding || isAgain) this.frame(item);
    };
    canvas.onwheel = (event) => {
      const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
      // With nothing left to zoom out of, the wheel scrolls the page.
      if (!isSideways && event.deltaY > 0 && view.to - view.from > 0.999 * (this.whole.to - this.whole.from)) return;
      event.preventDefault();
      if (isSideways) this.pan(event.deltaX * perPixel());
      else this.zoom(1.004 ** Math.max(-150, Math.min(150, event.deltaY)), timeAt(event));
    };
  }

  /**
   * Selects the next item that the search shows, or the one before.
   * @param {number} direction
   */
  step(direction) {
    const { selected, from, isShown } = this.view;
    const items = [...this.picture.events, ...this.picture.findings].filter((item) => item === selected || isShown(item)).sort(byStart);
    const here = selected ? items.indexOf(selected) : -1;
    const item = items[here < 0 ? bisect(items, (one) => one.from >= from) : here + direction];
    if (!item) return;
    this.select(item);
    this.frame(item);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { from, to, cursors, selected } = this.view;
    const middle = (from + to) / 2;
    /** @param {number} direction */
    const toEdge = (direction) => {
      const edge = nextEdge(this.trace, cursors.at(-1) ?? middle, direction);
      if (Number.isFinite(edge)) this.place([...cursors.slice(0, -1), edge]);
    };
    /** @type {Record<string, () => void>} */
    const actions = {
      "+": () => this.zoom(1 / 2), "=": () => this.zoom(1 / 2), "-": () => this.zoom(2), 0: () => this.moveTo(this.whole),
      arrowleft: () => this.pan((from - to) / 5), arrowright: () => this.pan((to - from) / 5),
      arrowup: () => this.step(-1), arrowdown: () => this.step(1), enter: () => this.frame(selected),
      c: () => this.addCursor(cursors.length === 1 ? cursors[0] : snapped(this.trace, middle, (to - from) / 2)),
      "[": () => toEdge(-1), "]": () => toEdge(1), escape: () => this.place([]),
    };
    // Some keyboards need AltGr for brackets, which comes with Ctrl and Alt together.
    const action = event.ctrlKey === event.altKey && !event.metaKey && actions[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
