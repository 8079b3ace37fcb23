// Making elements. Strings become text, never markup.

/**
 * Appends nodes and strings, however nested in arrays, and leaves out what is absent.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 * @returns {Parent}
 */
export function fill(parent, children) {
  for (const child of children) {
    if (Array.isArray(child)) fill(parent, child);
    else if (child instanceof Node) parent.append(child);
    else if (child || child === 0) parent.append(String(child));
  }
  return parent;
}

/** @type {(parent: Element, ...children: Child[]) => void} */
export const refill = (parent, ...children) => {
  parent.replaceChildren();
  fill(parent, children);
};

/**
 * An element from `tag.class.class`.
 * @type {(selector: string, ...children: Child[]) => HTMLElement}
 */
export const el = (selector, ...children) => {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  return fill(element, children);
};

/**
 * @template {Element} Target
 * @param {Target} element
 * @param {Record<string, string | number | boolean>} attributes
 */
export function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes, ...children) =>
  fill(withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);

/** @type {(label: Child, onclick: () => void, selector?: string) => HTMLElement} */
export const button = (label, onclick, selector = "button") => Object.assign(el(selector, label), { onclick });

/** @type {(tone: Tone, label?: string) => HTMLElement} */
export const badge = (tone, label = tone) => el(`span.badge.${tone}`, label);

/** @type {(title: string, ...content: Child[]) => HTMLElement} */
export const section = (title, ...content) => el("section", el("h2", title), content);
