// The page's one search box, and the buttons that narrow its lists.

import { recall, remember } from "./address.js";
import { button, el, withAttributes } from "./dom.js";
import { whole } from "./format.js";
import { Query } from "./query.js";

/** @typedef {{ id: string, label: string, count: number, tone?: Tone }} Choice */

export const currentQuery = () => new Query(recall("q"), recall("data") !== "");

/**
 * @param {string} hint
 * @param {[string, Choice[]][]} groups Rows of buttons, each after its name. The address holds the one pressed as `only`.
 * @param {(query: Query, isNew: boolean) => string} apply Narrows the page, and says what was found.
 */
export function searchBar(hint, groups, apply) {
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: hint, value: recall("q") });
  const found = withAttributes(el("span.found"), { role: "status" });
  const inData = button("Look for the bytes in the data too", () => change({ data: recall("data") ? "" : 1 }));
  /** @param {Choice} choice */
  const choiceButton = ({ id, label, count, tone = "accent" }) => {
    const press = () => change({ only: recall("only") === id ? "" : id }, "step");
    return withAttributes(button([label, " ", el("b", whole(count))], press, `button.${tone}`), { "data-only": id });
  };
  const rows = groups.flatMap(([name, choices]) => {
    const offered = choices.filter((choice) => choice.count > 0);
    return offered.length ? [el("div.controls", el("span.faint", name), offered.map(choiceButton))] : [];
  });
  const bar = withAttributes(el("section.search", el("div.controls", input, found, inData), rows), { role: "search" });

  /** @param {boolean} isNew */
  function refresh(isNew) {
    const query = currentQuery();
    found.textContent = apply(query, isNew);
    inData.hidden = !query.isNarrow && !recall("data");
    inData.ariaPressed = String(recall("data") !== "");
    for (const one of bar.querySelectorAll("[data-only]")) {
      one.ariaPressed = String(one.getAttribute("data-only") === recall("only"));
    }
  }

  /** @type {(values: Record<string, string | number>, when?: "step" | "soon") => void} */
  function change(values, when) {
    remember(values, when);
    refresh(true);
  }

  input.ariaLabel = "Search";
  input.oninput = () => change({ q: input.value }, "soon");
  document.onkeydown = (event) => {
    if (event.key !== "/" || event.target === input) return;
    event.preventDefault();
    input.focus();
  };
  refresh(false);
  return bar;
}
