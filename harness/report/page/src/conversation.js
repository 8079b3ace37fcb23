// One test or capture: its timeline, its lists and its selection, which is the same in all of them.

import { recall, recallNumbers, remember } from "./address.js";
import { button, el, refill, withAttributes } from "./dom.js";
import { itemInFull, itemSummary } from "./items.js";
import { PagedList } from "./list.js";
import { findingText } from "./query.js";
import { Timeline } from "./timeline/timeline.js";

/** What the address holds of a conversation, and loses when another is opened. */
export const NO_CONVERSATION = { select: "", view: "", cursors: "", findings: "", exchanges: "" };

/** @type {(query: import("./query.js").Query, item: Item) => number} */
export const maskOfItem = (query, { phrase, finding, label, text, atr = "" }) =>
  phrase === undefined
    ? query.maskOfText(() => (finding ? findingText(finding) : `${label} ${text} ${atr}`))
    : query.maskOfPhrase(phrase);

export class Conversation {
  /**
   * @param {Trace} trace
   * @param {import("./items.js").Context} context
   */
  constructor(trace, context) {
    this.trace = trace;
    this.context = context;
    /** @type {Item | undefined} */
    this.selected = undefined;
    this.detail = withAttributes(el("div.detail"), { "aria-live": "polite" });
    const row = (/** @type {Item} */ item) => this.row(item);
    this.findings = new PagedList("findings", 5, row);
    this.events = new PagedList("exchanges", 15, row);
    this.timeline = trace.to > trace.from ? new Timeline(trace, (item) => this.select(item)) : undefined;
    this.lists = el("div.lists",
      trace.findings.length > 0 && el("div.findings", el("h3", "Findings"), this.findings.element),
      trace.events.length > 0 && el("div.exchanges", el("h3", "Exchanges"), this.events.element));
    this.element = el("div.conversation", this.timeline?.element, el("div.panes", this.detail, this.lists));
  }

  /**
   * Narrows the lists, and fades the rest on the timeline. The first call also shows what the
   * address selects, or else the first cause.
   * @param {(item: Item) => boolean} isShown
   * @param {boolean} isNew
   */
  narrow(isShown, isNew) {
    const { trace, timeline } = this;
    // Errors are listed first, in the order in which every other report has them.
    const findings = ["fail", "warn"].flatMap((tone) => trace.findings.filter((item) => item.tone === tone && isShown(item)));
    this.findings.show(findings, isNew);
    this.events.show(trace.events.filter(isShown), isNew);
    if (timeline) timeline.view.isShown = isShown;
    if (isNew) return timeline?.draw();
    const named = [...trace.findings, ...trace.events].find((item) => item.id === recall("select"));
    this.mark(named ?? findings[0]);
    if (!recall("findings")) this.findings.reveal(named);
    if (!recall("exchanges")) this.events.reveal(named);
    const [from, to] = recallNumbers("view");
    timeline?.show(to > from ? { from, to } : timeline.around(this.selected));
  }

  /** @param {Item} item */
  row(item) {
    const choose = () => {
      this.select(item);
      this.timeline?.frame(item);
    };
    const row = button(itemSummary(item, this.trace.axis), choose, "button.row");
    return withAttributes(row, { "data-id": item.id, "aria-current": item === this.selected });
  }

  /** @param {Item} item */
  select(item) {
    if (item !== this.selected) remember({ select: item.id }, "step");
    (item.finding ? this.findings : this.events).reveal(item);
    this.mark(item);
    this.timeline?.draw();
  }

  /** @param {Item | undefined} item */
  mark(item) {
    this.selected = item;
    if (this.timeline) this.timeline.view.selected = item;
    for (const row of this.lists.querySelectorAll(".row")) row.ariaCurrent = String(row.getAttribute("data-id") === item?.id);
    const hint = this.trace.events.length > 0 && el("p.empty", "Select an exchange to see it decoded.");
    refill(this.detail, item ? itemInFull(item, this.context) : hint);
  }
}
