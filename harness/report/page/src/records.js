// The page's data: a JSON record on each line.

/** @type {Map<string, any[]>} */
const recordsByKind = new Map();

// A killed run may end within a record, so what follows the last line break is left out.
for (const line of (document.getElementById("data")?.textContent ?? "").split("\n").slice(0, -1)) {
  if (!line.startsWith("[")) continue;
  const [kind, value] = JSON.parse(line);
  if (!recordsByKind.has(kind)) recordsByKind.set(kind, []);
  recordsByKind.get(kind)?.push(value);
}

/**
 * @template {keyof Records} Kind
 * @param {Kind} kind
 * @returns {Records[Kind][]}
 */
export const all = (kind) => recordsByKind.get(kind) ?? [];

export const phrases = all("phrase");

/** @param {number} phrase */
export const statusOf = (phrase) => phrases[phrase][1].slice(-4);

/**
 * Whether the card did not carry the command out (GSM 11.11 9.4, TS 102 221 10.2.1).
 * @param {number} phrase
 */
export const isRefused = (phrase) => !/^(9[01F]..|920.|6[12]..|.{0,3})$/.test(statusOf(phrase));

/** @param {Finding} finding */
export const isError = (finding) => finding.severity === "error";
