// What a search means. Each of its terms is a bit of a mask, and a match has every bit.

import { phrases, statusOf } from "./records.js";

const MOST_TERMS = 30;

/** @type {(field: Field) => string} */
const fieldText = ({ name, value = "", fields = [] }) => `${name} ${value} ${fields.map(fieldText).join(" ")}`;

/** @type {string[]} */
const phraseTexts = [];

/** @param {number} phrase */
const phraseText = (phrase) => (phraseTexts[phrase] ??= fieldText(phrases[phrase][2]).toLowerCase());

/**
 * Whether the bytes begin the command, with or without its class, or are the status.
 * @type {(phrase: number, hex: string) => boolean}
 */
const isHeaderOrStatus = (phrase, hex) =>
  phrases[phrase][0].startsWith(hex) || phrases[phrase][0].startsWith(hex, 2) || statusOf(phrase).startsWith(hex);

/** @type {(phrase: number, hex: string) => boolean} */
const holdsBytes = (phrase, hex) =>
  [phrases[phrase][0], phrases[phrase][1]].some((bytes) => {
    let at = bytes.indexOf(hex);
    while (at % 2 === 1) at = bytes.indexOf(hex, at + 1);
    return at >= 0;
  });

/** @param {string} word */
const isHex = (word) => /^(0x)?([0-9a-f]{2})+$/.test(word);

/** @param {string} words */
const hexOf = (words) => words.replace(/0x| /g, "").toUpperCase();

/**
 * Words and quoted phrases. Neighbouring words of hex are one run of bytes, unless they are a
 * header and a status, say, that never stand together.
 * @param {string} text
 */
function termsOf(text) {
  /** @type {string[][]} */
  const runs = [];
  for (const [, quoted, bare] of text.toLowerCase().matchAll(/"([^"]*)"?|(\S+)/g)) {
    const [word, last] = [quoted ?? bare, runs.at(-1)];
    if (last && isHex(last[0]) && isHex(word)) last.push(word);
    else if (word) runs.push([word]);
  }
  /** @param {string[]} run */
  const areApart = (run) => {
    const hex = run.map(hexOf).join("");
    return run.length > 1 && run.every((word) => word.length >= 4) && !phrases.some((_, n) => holdsBytes(n, hex));
  };
  return runs.flatMap((run) => (areApart(run) ? run : [run.join(" ")])).slice(0, MOST_TERMS);
}

export class Query {
  /**
   * @param {string} text
   * @param {boolean} inData Look for bytes everywhere, even if they are a header or a status.
   */
  constructor(text, inData) {
    this.terms = termsOf(text).map((words) => {
      const hex = words.split(" ").every(isHex) ? hexOf(words) : "";
      const isNarrow = hex !== "" && !inData && phrases.some((_, phrase) => isHeaderOrStatus(phrase, hex));
      return { words, hex, isNarrow, joined: ` ${hex.toLowerCase()}` };
    });
    this.everyTerm = 2 ** this.terms.length - 1;
    /** Whether bytes in the data were passed over. */
    this.isNarrow = this.terms.some((term) => term.isNarrow);
    /** @type {number[]} */
    this.phraseMasks = [];
  }

  /** @param {() => string} make Gives the text, which an empty query does not need. */
  maskOfText(make) {
    const text = this.everyTerm ? ` ${make().toLowerCase()}` : "";
    return this.mask(({ words, hex, joined }) => text.includes(words) || (hex !== "" && text.includes(joined)));
  }

  /** @param {number} phrase */
  maskOfPhrase(phrase) {
    return (this.phraseMasks[phrase] ??= this.mask(({ words, hex, isNarrow }) => {
      if (isNarrow) return isHeaderOrStatus(phrase, hex);
      if (hex === "") return phraseText(phrase).includes(words);
      // A decoded number may be these digits too.
      return holdsBytes(phrase, hex) || phraseText(phrase).includes(` ${words}`);
    }));
  }

  /** @param {(term: Query["terms"][number]) => boolean} holds */
  mask(holds) {
    return this.terms.reduce((mask, term, bit) => (holds(term) ? mask | (1 << bit) : mask), 0);
  }

  /** @param {() => string} make */
  matches(make) {
    return this.maskOfText(make) === this.everyTerm;
  }
}

/** @param {Finding} finding */
export const findingText = ({ rule, severity, message, culprit, source }) =>
  `${severity} ${rule} ${culprit ?? ""} ${message} ${source?.text ?? ""}`;
