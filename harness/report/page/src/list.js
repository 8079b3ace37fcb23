// Lists of any length, drawn a page at a time.

import { recall, recallNumbers, remember } from "./address.js";
import { button, el, refill, withAttributes } from "./dom.js";
import { whole } from "./format.js";

/** @template Entry */
export class PagedList {
  /**
   * @param {string} key Holds its page in the address.
   * @param {number} size
   * @param {(entry: Entry) => HTMLElement} draw
   */
  constructor(key, size, draw) {
    this.key = key;
    this.size = size;
    this.draw = draw;
    /** @type {Entry[]} */
    this.entries = [];
    this.page = Math.max(0, Math.floor(recallNumbers(key)[0] ?? 1) - 1);
    this.rows = el("div.list");
    this.place = withAttributes(el("span.faint"), { role: "status" });
    // The pager stands above the rows and is never made again, so it keeps its place and the focus.
    this.turns = [button("Previous", () => this.turnTo(this.page - 1)), button("Next", () => this.turnTo(this.page + 1))];
    this.element = el("div.paged", el("div.pager", this.turns, this.place), this.rows);
    this.rows.onkeydown = (event) => this.walk(event);
  }

  /** @param {Entry[]} entries */
  show(entries, fromTheStart = false) {
    this.entries = entries;
    this.turnTo(fromTheStart ? 0 : this.page);
  }

  /** @param {Entry | undefined} entry */
  reveal(entry) {
    const page = entry === undefined ? -1 : Math.floor(this.entries.indexOf(entry) / this.size);
    if (page >= 0 && page !== this.page) this.turnTo(page);
  }

  /** @param {number} page */
  turnTo(page) {
    const { entries, size, key } = this;
    const last = Math.max(0, Math.ceil(entries.length / size) - 1);
    this.page = Math.max(0, Math.min(last, page));
    const number = this.page ? String(this.page + 1) : "";
    if (recall(key) !== number) remember({ [key]: number });
    const [from, to] = [this.page * size, Math.min((this.page + 1) * size, entries.length)];
    this.place.textContent = `${whole(from + 1)} to ${whole(to)} of ${whole(entries.length)}`;
    this.turns.forEach((turn, n) => (turn.ariaDisabled = String(this.page === (n ? last : 0))));
    this.element.classList.toggle("short", last === 0);
    // A shorter page would pull the window up, and the pager from under the pointer.
    this.rows.style.minHeight = this.page ? `${this.rows.offsetHeight}px` : "";
    refill(this.rows, entries.slice(from, to).map(this.draw), !entries.length && el("p.empty", "None."));
  }

  /**
   * The up and down arrows go from row to row, and over the ends of a page.
   * @param {KeyboardEvent} event
   */
  walk(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const stops = () => [...this.rows.children].map((row) => row.querySelector("summary") ?? row);
    const here = stops().findIndex((stop) => stop === event.target);
    const next = this.page * this.size + here + (step ?? 0);
    if (!step || here < 0 || next < 0 || next >= this.entries.length) return;
    event.preventDefault();
    this.reveal(this.entries[next]);
    const stop = stops()[next % this.size];
    if (stop instanceof HTMLElement) stop.focus();
  }
}

/**
 * A row that opens. What is inside is made only then.
 * @param {Child} summary
 * @param {() => Child} inside
 * @param {boolean} isOpen
 * @param {(isOpen: boolean) => void} [toggled] Hears of the user's clicks, before the row opens.
 */
export function expandable(summary, inside, isOpen, toggled) {
  const [heading, body] = [el("summary", summary), el("div.inside")];
  const details = el("details", heading, body);
  /** @param {boolean} open */
  const set = (open) => refill(body, details.toggleAttribute("open", open) && inside());
  heading.onclick = (event) => {
    event.preventDefault();
    const [open, top] = [!details.hasAttribute("open"), heading.getBoundingClientRect().top];
    toggled?.(open);
    set(open);
    // Another row may have closed above this one.
    scrollBy(0, heading.getBoundingClientRect().top - top);
  };
  set(isOpen);
  return details;
}

/**
 * A row whose being open is kept in the address, as `key=id`. One of each key is open at a time.
 * @param {[string, string]} place
 * @param {Child} summary
 * @param {() => Child} inside
 * @param {Record<string, string>} reset What else changes in the address with the open row.
 */
export function addressed([key, id], summary, inside, reset = {}) {
  const row = expandable(summary, inside, recall(key) === id, (isOpen) => {
    for (const other of document.querySelectorAll(`details[data-key=${key}][open]`)) {
      other.removeAttribute("open");
      other.lastElementChild?.replaceChildren();
    }
    remember({ ...reset, [key]: isOpen ? id : "none" }, "step");
  });
  return withAttributes(row, { "data-key": key });
}
