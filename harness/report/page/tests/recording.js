// A capture of I/O alone, written from ISO/IEC 7816-3 and not by the bench. At 4 MHz an etu is 93 us.

const ETU_NS = 93_000;

/**
 * An ATR, a PPS, and `count` exchanges. In each ten, one SELECT is refused, one command is AUTHENTICATE,
 * and the others read bytes among which are 00 88. Exchange `hurried` breaks the guard time, with
 * 11.5 etu between its first two characters; in exchange `repeated`, the card refuses a character.
 */
export function recording(count, { hurried, repeated } = {}) {
  const lines = ["$timescale 1ns $end", "$var wire 1 ! io $end", "$enddefinitions $end", "#0 1!"];
  let now = 20;
  const level = (etus, high) => lines.push(`#${Math.round((now + etus) * ETU_NS)} ${Number(high)}!`);
  const character = (byte, length = 12, spoilt = 0) => {
    const bits = Array.from({ length: 8 }, (_, n) => (byte >> n) & 1);
    [0, ...bits, bits.reduce((a, b) => a ^ b, spoilt), 1].forEach((bit, n, all) => bit !== all[n - 1] && level(n, bit));
    if (spoilt) [[10.5, 0], [12, 1]].forEach(([etus, high]) => level(etus, high));
    now += length;
  };
  const turn = (hex) => {
    Buffer.from(hex, "hex").forEach((byte) => character(byte));
    // Off the grid of the etus, or the edges would seem to be sampled once in each.
    now += 8.013;
  };
  ["3B00", "FF00FF", "FF00FF"].forEach(turn);
  for (let n = 0; n < count; n++) {
    const offset = n.toString(16).padStart(4, "0");
    if (n === repeated) character(0, 14, 1);
    character(0, n === hurried ? 11.5 : 12);
    const turns = { 3: ["A4000C02", "A4", "6F99", "6A82"], 7: ["88008102", "88", "0102", "9000"] }[n % 10];
    (turns ?? [`B0${offset}04`, `B00088${offset}9000`]).forEach(turn);
  }
  level(20, 1);
  return lines.join("\n") + "\n";
}
