// Numbers and times as a person reads them.

const GROUPED = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

/** @param {number} number */
export const decimal = (number) => GROUPED.format(number + 0);

/** @param {number} number */
export const whole = (number) => decimal(Math.round(number));

/** @type {(number: number, noun: string) => string} */
export const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string} hex */
export const spaced = (hex) => hex.replace(/..(?!$)/g, "$& ");

/**
 * Some significant figures and an SI prefix.
 * @type {(number: number, unit?: string, figures?: number) => string}
 */
export const scaled = (number, unit = "", figures = 3) => {
  const power = Math.max(-3, Math.min(4, Math.floor(Math.log10(Math.abs(number) || 1) / 3)));
  const prefix = ["n", "µ", "m", "", "k", "M", "G", "T"][power + 3];
  return `${Number((number / 1000 ** power).toPrecision(figures))} ${prefix}${unit}`.trim();
};

/**
 * A simulation has no frequency, so its times are given for the usual clock of a card.
 * @type {Axis}
 */
export const CYCLES = { unit: "cycles", hz: 3571200, finest: 20 };

/** @type {(hz: number | null) => Axis} */
export const secondsAxis = (hz) => ({ unit: "s", hz, finest: 20 / (hz ?? 2e7) });

/**
 * A moment without its unit, to the precision of `step`.
 * @type {(axis: Axis, time: number, step?: number) => string}
 */
export const tickText = (axis, time, step = 1e-6) =>
  axis.unit === "cycles" ? whole(time) : time.toFixed(Math.max(0, Math.min(10, Math.ceil(-Math.log10(step)))));

/** @type {(axis: Axis, time: number, step?: number) => string} */
export const momentText = (axis, time, step) =>
  axis.unit === "cycles" ? `cycle ${whole(time)}` : `${tickText(axis, time, step)} s`;

/**
 * A length of time in etu, clocks and seconds, as far as those are known.
 * @type {(axis: Axis, length: number, etu?: number) => string[]}
 */
export const lengthTexts = ({ unit, hz }, length, etu) => {
  const [clocks, seconds] = unit === "cycles" ? [length, length / (hz ?? NaN)] : [length * (hz ?? NaN), length];
  const texts = [etu && `${decimal(length / etu)} etu`, hz && `${decimal(clocks)} clocks`, scaled(seconds, "s", 4)];
  return texts.filter((text) => typeof text === "string");
};

/**
 * About `wanted` round numbers between two others, and the step between them.
 * @type {(from: number, to: number, wanted: number) => [number[], number]}
 */
export const ticks = (from, to, wanted) => {
  const rough = (to - from) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(from / step);
  const length = Math.max(0, Math.floor(to / step) - first + 1) || 0;
  return [Array.from({ length }, (_, n) => (first + n) * step + 0), step];
};
