// The records that `harness/report/src/html` writes, and what the script makes of them.

type Side = "card" | "terminal";
type Tone = "pass" | "fail" | "warn" | "skip" | "accent";
type Child = Node | string | number | false | null | undefined | Child[];

interface Field { name: string; value?: string; fields?: Field[] }
interface Signal { name: string; starts_high: boolean; edges: number[] }
interface Span { from: number; to: number }
interface Label extends Span { text: string }
interface Snippet extends Span { signals: Signal[]; labels: Label[] }
interface BrokenLimit extends Span { rule: string; limit: number; is_least: boolean }
interface AnalogTrace { finding: number; name: string; threshold_v: number; points: [number, number][] }

interface Finding {
  rule: string;
  severity: "error" | "warning";
  message: string;
  cycle?: number;
  time_s?: number;
  culprit?: Side;
  source?: { line: number; text: string };
  decoded?: Field;
  snippet?: Snippet;
}

interface Margin { rule: string; unit: string; measured: number; limit: number; margin: number; checks: number }
interface ShownMargin extends Margin { broken: boolean; side?: Side | null; test?: string }
interface Latency { count: number; total: number; least: number; most: number; buckets: [number, number][] }

interface AtrReport {
  atr: string;
  names: string[];
  suits: { standard: string; suits: boolean; reasons: string[] }[];
  findings: Finding[];
  notes: string[];
  explanation: Field[];
}

/** A distinct exchange: command, response, and both decoded. */
type Phrase = [string, string, Field];
/** An exchange as it happened: the number of its phrase, its start and its duration. */
type StoredExchange = [number, number | null, number | null];
/** Start, etu, byte, sender, whether its parity is right, and whether it was refused. */
type StoredCharacter = [number, number, number, Side | null, 0 | 1, 0 | 1];

interface Waves extends Span {
  signals: Signal[];
  characters: StoredCharacter[];
  atrs: [number, string][];
  pps: { time: number; request: string; response: string }[];
  limits: BrokenLimit[];
}

interface Test {
  index: number;
  name: string;
  file: string;
  status: "pass" | "fail" | "skip";
  cycles: number;
  reason?: string;
  untested?: string[];
  findings?: Finding[];
  /** Each after the number of exchanges that came before it. */
  atrs?: [number, string][];
  exchanges?: StoredExchange[];
  /** In place of `exchanges` on a full page: a phrase for each kind of command and status. */
  kinds?: number[];
  contacts?: Waves[];
  waves?: string;
  repeat?: string;
}

interface RunHeading { subject: string; due: number }
interface RunEnd {
  summary: {
    passed: number; failed: number; skipped: number; cycles: number; seconds: number; complete: boolean;
    comparisons: Record<"wire" | "blocks" | "card" | "standard", number>;
  };
  shortfall: string | null;
  remarks: string[];
  atrs: AtrReport[];
  distinct_atrs: number;
}

interface Capture {
  capture: Field[];
  clock_hz: number | null;
  atrs: AtrReport[];
  exchange_count: number;
  characters: number;
  checks: number;
  findings: Finding[];
  finding_counts: { rule: string; errors: number; warnings: number }[];
  margins: Margin[];
  margins_by_side: Record<Side, Margin[]>;
  unchecked: { rule: string; reason: string }[];
  notes: string[];
  traces?: AnalogTrace[];
}

interface Point { group: string; name: string; file?: string; line?: number; count: number; waiver?: string }
interface Group { group: string; percent: number; points: number; hit: number; waived: number; holes: number }
interface Coverage {
  groups: Group[];
  points: Point[];
  sources: Record<string, string>;
  notes?: string[];
  passed: number;
  failed: number;
  complete: boolean;
}

interface Records {
  phrase: Phrase;
  latencies: Record<string, Latency>;
  heading: RunHeading;
  test: Test;
  margin: ShownMargin;
  run: RunEnd;
  exchange: StoredExchange;
  waves: Waves;
  capture: { title: string; analysis: Capture };
  coverage: Coverage;
}

/** What time is counted in. */
interface Axis {
  unit: "cycles" | "s";
  /** The card's clock, if it is known. */
  hz: number | null;
  /** The shortest stretch that the timeline shows. */
  finest: number;
}

/** Something to select, in a list and on the timeline alike. `from` is NaN if its time is unknown. */
interface Item extends Span {
  /** Names it in the address. */
  id: string;
  label: string;
  tone: Tone;
  /** The number of an exchange's phrase. */
  phrase?: number;
  finding?: Finding;
  /** What is to be said of a reset, an ATR or a PPS. */
  text?: string;
  atr?: string;
  /** What a finding measured, and what was allowed. */
  measured?: Span & { text?: string; limit?: number; is_least?: boolean };
  analog?: AnalogTrace[];
}

interface Character extends Span {
  etu: number;
  byte: number;
  sender: Side | null;
  parityOk: boolean;
  refused: boolean;
}

/** A test or a capture along its time. Each list is in order. */
interface Trace extends Span {
  axis: Axis;
  events: Item[];
  findings: Item[];
  characters: Character[];
  /** By contact, the stretches in which its edges were kept. */
  signals: Map<string, (Signal & Span)[]>;
}

/** What the timeline shows at one moment. */
interface View extends Span { selected?: Item; cursors: number[]; isShown(item: Item): boolean }
