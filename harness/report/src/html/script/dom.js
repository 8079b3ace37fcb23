// Reading the page's data, making elements, and writing numbers.

const records = new Map();
for (const line of document.getElementById("data").textContent.split("\n")) {
  if (!line) continue;
  const [kind, value] = JSON.parse(line);
  if (!records.has(kind)) records.set(kind, []);
  records.get(kind).push(value);
}
const all = (kind) => records.get(kind) ?? [];

/** Appends nodes and strings, however nested in arrays, and leaves out what is absent. */
function fill(parent, children) {
  for (const child of children.flat(Infinity)) if (child || child === 0) parent.append(child);
  return parent;
}

/** An element from `tag.class.class`. Strings become text, never markup. */
function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  return fill(element, children);
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, children);
}

const button = (label, onclick) => Object.assign(el("button", label), { onclick });

/** A row that opens. What is inside is made only then. */
function expandable(summary, inside) {
  const details = el("details", el("summary", summary));
  const make = () => details.children.length > 1 || details.append(el("div.inside", inside()));
  details.addEventListener("toggle", make);
  details.expand = () => {
    make();
    details.open = true;
    return details;
  };
  return details;
}

/** A list that draws one page of its items at a time, however many there are. */
function paged(items, draw, pageSize) {
  const list = el("div.list");
  const turnTo = (page) => {
    const from = page * pageSize;
    const to = Math.min(from + pageSize, items.length);
    const turn = (label, step, disabled) =>
      Object.assign(button(label, () => turnTo(page + step)), { disabled });
    const pager = el("div.pager", turn("Previous", -1, !from), turn("Next", 1, to === items.length),
      `${whole(from + 1)} to ${whole(to)} of ${whole(items.length)}`);
    list.replaceChildren(...items.slice(from, to).map((item, n) => draw(item, from + n)));
    fill(list, [items.length > pageSize && pager, !items.length && el("p.empty", "None.")]);
  };
  list.reveal = (index) => {
    turnTo(Math.floor(index / pageSize));
    list.children[index % pageSize].expand().scrollIntoView({ block: "nearest" });
  };
  turnTo(0);
  return list;
}

/** A search box over a paged list. `words` gives the text in which an item is looked for. */
function searchable(items, words, draw, pageSize) {
  const search = Object.assign(el("input"), { type: "search", placeholder: "Filter" });
  search.setAttribute("aria-label", "Filter");
  const box = el("div", search, paged(items, draw, pageSize));
  search.oninput = () => {
    const wanted = search.value.toLowerCase().split(/\s+/);
    const found = items.filter((item) => {
      const text = words(item).toLowerCase();
      return wanted.every((word) => text.includes(word));
    });
    box.lastChild.replaceWith(paged(found, draw, pageSize));
  };
  box.reveal = (index) => {
    search.value = "";
    search.oninput();
    box.lastChild.reveal(index);
  };
  return box;
}

const whole = (number) => Math.round(number).toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const decimal = (number) => number.toLocaleString("en", { maximumFractionDigits: 2 });
const spaced = (hex) => hex.replace(/..(?!$)/g, "$& ");

/** Three figures and an SI prefix. */
function scaled(number, unit = "") {
  const power = Math.max(-3, Math.min(4, Math.floor(Math.log10(Math.abs(number) || 1) / 3)));
  const prefix = ["n", "µ", "m", "", "k", "M", "G", "T"][power + 3];
  return `${Number((number / 1000 ** power).toPrecision(3))} ${prefix}${unit}`.trim();
}

/** How moments and spans read on each of the two time axes. `step` is the precision wanted. */
const CYCLES = {
  name: "cycles",
  finest: 20,
  moment: (cycle) => whole(cycle),
  span: (cycles) => scaled(cycles),
};
const SECONDS = {
  name: "time",
  finest: 1e-5,
  moment: (time, step = 1e-6) =>
    `${time.toFixed(Math.max(0, Math.min(9, Math.ceil(-Math.log10(step)))))} s`,
  span: (seconds) => scaled(seconds, "s"),
};

/** About `wanted` round numbers between two others, and the step between them. */
function ticks(from, to, wanted) {
  const rough = (to - from) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(from / step);
  const length = Math.max(0, Math.floor(to / step) - first + 1) || 0;
  return [Array.from({ length }, (_, n) => (first + n) * step + 0), step];
}
