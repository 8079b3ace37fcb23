// The view, kept in the address after `#`, so that a link or a reload shows the same.

let address = new URLSearchParams(location.hash.slice(1));
let pendingWrite = 0;

/**
 * @param {string} key
 * @returns {string}
 */
export const recall = (key) => address.get(key) ?? "";

/** @param {string} key */
export const recallNumbers = (key) => recall(key).split("_").filter(Boolean).map(Number).filter(Number.isFinite);

/**
 * An empty value leaves its key out. A `step` is one that the browser's Back undoes. What changes
 * many times a second is written `soon`, since browsers limit how often the address may change.
 * @param {Record<string, string | number>} values
 * @param {"step" | "now" | "soon"} when
 */
export function remember(values, when = "now") {
  const write = () => history.replaceState(null, "", `#${address}`);
  if (when === "step") {
    write();
    history.pushState(null, "");
  }
  for (const [key, value] of Object.entries(values)) {
    if (value === "") address.delete(key);
    else address.set(key, String(value));
  }
  clearTimeout(pendingWrite);
  if (when === "soon") pendingWrite = setTimeout(write, 100);
  else write();
}

/**
 * Calls `draw` now, and whenever the user goes to another address within the page.
 * @param {() => void} draw
 */
export function followAddress(draw) {
  addEventListener("hashchange", () => {
    clearTimeout(pendingWrite);
    address = new URLSearchParams(location.hash.slice(1));
    draw();
  });
  draw();
}
