// A canvas with a time axis. Its work is bounded by its width, however many things lie on the axis.

import { bisect } from "./trace.js";

/** The room for the names of the lanes. */
export const GUTTER = 62;

export class Painter {
  /** @type {(canvas: HTMLCanvasElement, view: Span) => Painter} */
  static on = (canvas, view) => new Painter(canvas, /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")), view);

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {CanvasRenderingContext2D} pen
   * @param {Span} view
   */
  constructor(canvas, pen, view) {
    this.pen = pen;
    this.view = view;
    this.width = canvas.clientWidth;
    this.perPixel = (view.to - view.from) / (this.width - GUTTER);
    this.styles = getComputedStyle(canvas);
    /** @type {Record<string, string>} */
    this.colours = {};
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: `11px ${this.styles.fontFamily}`, textBaseline: "middle" });
  }

  /**
   * Kept near the canvas, where its coordinates are exact.
   * @param {number} time
   */
  x(time) {
    return Math.max(GUTTER - 4, Math.min(this.width + 4, GUTTER + (time - this.view.from) / this.perPixel));
  }

  /** @param {string} name One of the style sheet's colours. */
  ink(name, alpha = 1) {
    const colour = (this.colours[name] ??= this.styles.getPropertyValue(`--${name}`));
    Object.assign(this.pen, { fillStyle: colour, strokeStyle: colour, globalAlpha: alpha });
  }

  /** @type {(span: Span, top: number, height: number, least?: number) => void} */
  box({ from, to }, top, height, least = 1) {
    this.pen.fillRect(this.x(from), top, Math.max(least, this.x(to) - this.x(from) - 1), height);
  }

  /** @type {(span: Span, top: number, height: number) => void} */
  outline({ from, to }, top, height) {
    this.pen.lineWidth = 2;
    this.pen.strokeRect(this.x(from) - 1, top - 1, Math.max(3, this.x(to) - this.x(from)) + 1, height + 2);
  }

  /**
   * Writes the first of the texts that fits into the visible part of the span.
   * @type {(span: Span, y: number, texts: string[], align?: "center" | "left") => void}
   */
  label({ from, to }, y, texts, align = "center") {
    const [left, right] = [Math.max(GUTTER, this.x(from)), Math.min(this.width, this.x(to))];
    const text = right - left > 8 && texts.find((one) => this.pen.measureText(one).width + 4 < right - left);
    this.pen.textAlign = align;
    if (text) this.pen.fillText(text, align === "left" ? left + 4 : (left + right) / 2, y);
  }

  /**
   * Writes a text about `x`, moved as far as it must be to stay whole.
   * @type {(x: number, y: number, text: string) => void}
   */
  caption(x, y, text) {
    const half = this.pen.measureText(text).width / 2;
    this.pen.textAlign = "center";
    this.pen.fillText(text, Math.max(GUTTER + half, Math.min(this.width - half, x)), y);
  }

  /**
   * Visits the visible spans of a sorted list, but only the first that starts in each pixel.
   * @template {Span} Entry
   * @param {Entry[]} spans
   * @param {(span: Entry) => void} visit
   */
  each(spans, visit) {
    let index = Math.max(0, bisect(spans, ({ from }) => from >= this.view.from) - 1);
    while (index < spans.length && spans[index].from <= this.view.to) {
      const span = spans[index];
      if (span.to >= this.view.from) visit(span);
      index = Math.max(index + 1, bisect(spans, ({ from }) => from >= span.from + this.perPixel));
    }
  }
}
