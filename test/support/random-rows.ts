import { RowBatch } from '../../src/base/columns/index.js';
import { toJsonText } from '../../src/base/render.js';
import type { Field, Schema, SqlType } from '../../src/base/sql-type.js';
import { epochDay, MILLIS_PER_DAY } from '../../src/base/time/calendar.js';
import type { TimeValue, Value } from '../../src/base/value.js';
import type { Random } from './random.js';

export type Kind = SqlType['kind'];

const NESTED_KINDS: readonly Kind[] = ['ARRAY', 'MAP', 'ROW'];
const KEY_KINDS: readonly Kind[] = ['STRING', 'INT', 'BIGINT', 'DATE'];
export const ALL_KINDS: readonly Kind[] = [
  ...(['BOOLEAN', 'TINYINT', 'SMALLINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE', 'DECIMAL'] as const),
  ...(['STRING', 'BYTES', 'DATE', 'TIME', 'TIMESTAMP', 'TIMESTAMP_LTZ'] as const),
  ...NESTED_KINDS,
];

export interface SchemaOptions {
  /** The kinds that may appear, at any depth. The default is all. */
  readonly kinds?: readonly Kind[];
  readonly without?: readonly Kind[];
  /** The kinds of a map's keys. The default is STRING, INT, BIGINT and DATE. */
  readonly keyKinds?: readonly Kind[];
  /** Levels of ARRAY, MAP and ROW. The default is 3. */
  readonly depth?: number;
  /** The default is 1 to 8. */
  readonly columns?: number;
  /** The most digits of a second. The default is 9. */
  readonly timePrecision?: number;
}

export interface RowOptions {
  /** The range of DATE and timestamp values. The default is 1 to 9999. */
  readonly years?: readonly [number, number];
  /** No NaN and no infinity. */
  readonly finite?: boolean;
  readonly noNulls?: boolean;
}

function randomFields(random: Random, count: number, prefix: string, options: SchemaOptions): Field[] {
  return Array.from({ length: count }, (_, i) => ({ name: `${prefix}${i}`, type: randomType(random, options) }));
}

export function randomType(random: Random, options: SchemaOptions = {}): SqlType {
  const { kinds = ALL_KINDS, without = [], keyKinds = KEY_KINDS, depth = 3, timePrecision = 9 } = options;
  const allowed = kinds.filter((kind) => !without.includes(kind) && (depth > 0 || !NESTED_KINDS.includes(kind)));
  const kind = random.pick([...allowed, ...allowed.filter((each) => NESTED_KINDS.includes(each))]);
  const inner = { ...options, depth: depth - 1 };
  switch (kind) {
    case 'DECIMAL': {
      const precision = random.pick([1, 9, 10, 18, 19, 38, random.between(1, 38)]);
      return { kind, precision, scale: random.pick([0, precision, random.between(0, precision)]) };
    }
    case 'STRING':
      return random.chance(0.8) ? { kind } : { kind, length: random.between(1, 20), fixed: random.chance(0.5) };
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return { kind, precision: Math.min(timePrecision, random.pick([0, 3, 6, 9, random.below(10)])) };
    case 'ARRAY':
      return { kind, element: randomType(random, inner) };
    case 'MAP': {
      const keys = keyKinds.filter((each) => allowed.includes(each));
      const key = randomType(random, { kinds: keys.length > 0 ? keys : ['STRING'] });
      return { kind, key, value: randomType(random, inner) };
    }
    case 'ROW':
      return { kind, fields: randomFields(random, random.between(1, 3), 'f', inner) };
    default:
      return { kind };
  }
}

/** Columns are named c0, c1 and so on, and the fields of a ROW f0, f1. */
export function randomSchema(random: Random, options: SchemaOptions = {}): Schema {
  return randomFields(random, options.columns ?? random.between(1, 8), 'c', options);
}

type Source<T = Value> = () => T;

function randomBetween(random: Random, low: bigint, high: bigint): bigint {
  let bits = 0n;
  for (let i = 0; i < 5; i++) bits = (bits << 32n) | BigInt(random.below(2 ** 32));
  return low + (bits % (high - low + 1n));
}

/** Integers in stretches of one habit each, since encoders choose by habit: edges, steps, clusters, outliers. */
function integers(random: Random, low: bigint, high: bigint): Source<bigint> {
  const clamp = (value: bigint): bigint => (value < low ? low : value > high ? high : value);
  const power = (): bigint => 1n << BigInt(random.below(high.toString(2).length + 1));
  const signed = (value: bigint): bigint => (random.chance(0.5) ? value : -value);
  let last = 0n;
  let step = 1n;
  const habits: Source<bigint>[] = [
    () => random.pick([low, high, 0n, -1n, 1n, signed(power()), signed(power() - 1n)]),
    () => randomBetween(random, low, high),
    () => signed(randomBetween(random, 0n, power())),
    () => last + step,
    () => last + (step * BigInt(random.below(100))) / 10n,
    () => step + BigInt(random.below(50)) + (random.chance(0.03) ? power() : 0n),
  ];
  let habit = habits[0];
  let left = 0;
  return () => {
    if (left-- <= 0) {
      habit = random.pick(habits);
      left = random.pick([1, 10, 100, 700]);
      step = signed(random.pick([1n, 7n, power()]));
    }
    last = clamp(habit());
    return last;
  };
}

const DOUBLE_EDGES = [0, -0, 0.1, 1e-3, 1e7, 1e21, 2 ** 53, Number.MIN_VALUE, Number.MAX_VALUE, -Number.MAX_VALUE];
const FLOAT_EDGES = [0, -0, 0.1, 1e-3, 1e7, 2 ** 24, 1.4e-45, 3.4028234e38, -3.4028234e38];

function floats(random: Random, edges: readonly number[], finite: boolean): Source<number> {
  const special = finite || random.chance(0.5) ? edges : [...edges, Number.NaN, Infinity, -Infinity];
  return () => {
    if (random.chance(0.2)) return random.pick(special);
    return random.chance(0.5) ? random.below(1e6) / 100 : (random.next() - 0.5) * 10 ** random.between(-30, 30);
  };
}

const TEXT_PIECES = [...'abcXYZ019 ,;"\'\\/|\t\n\r\u0000\u0001éß中文\uffee😀𝒳\u{10ffff}', 'null', '\\N', 'order'];

function randomText(random: Random, limit = Infinity): string {
  const count = random.chance(0.003) ? 1500 : random.pick([0, 1, 3, 8, 20]);
  const text = Array.from({ length: count }, () => random.pick(TEXT_PIECES)).join('');
  return text.length <= limit ? text : [...text].slice(0, limit).join('');
}

/** Days at which calendars, epochs and daylight saving change. */
const NOTABLE_DAYS = [
  [1970, 1, 1],
  [2015, 1, 1],
  [1582, 10, 10],
  [1900, 1, 1],
  [2000, 2, 29],
  [2024, 3, 10],
  [2038, 1, 19],
].map(([year, month, day]) => epochDay(year, month, day));

function withPrecision(millis: number, nanos: number, precision: number): TimeValue {
  const unit = 10 ** Math.max(0, 3 - precision);
  return { millis: Math.floor(millis / unit) * unit + 0, nanos: nanos - (nanos % 10 ** (9 - precision)) };
}

function epochMillis(random: Random, [firstYear, lastYear]: readonly [number, number]): Source<number> {
  const low = epochDay(firstYear, 1, 1) * MILLIS_PER_DAY;
  const high = epochDay(lastYear + 1, 1, 1) * MILLIS_PER_DAY - 1;
  let clock = Date.UTC(2024, 4, 20);
  const habits: Source<number>[] = [
    () => random.pick([low, high, random.between(low, high), random.between(low, high)]),
    () => random.pick(NOTABLE_DAYS) * MILLIS_PER_DAY + random.between(-2500, 2500),
    () => random.between(-2e12, 4e12),
    () => (clock += random.below(400)),
  ];
  const favourite = random.pick(habits);
  return () => Math.min(high, Math.max(low, random.chance(0.8) ? favourite() : random.pick(habits)()));
}

function times(random: Random, millis: Source<number>, precision: number): Source<TimeValue> {
  return () => withPrecision(millis(), random.pick([0, 1, 999_999, random.below(1e6)]), precision);
}

function uniqueKeys(entries: Value[][], keyType: SqlType): Value[][] {
  // Some readers ignore blanks at the end of a CHAR.
  const identity = (key: Value): string => (typeof key === 'string' ? key.trimEnd() : toJsonText(key, keyType));
  return [...new Map(entries.map((entry) => [identity(entry[0]), entry])).values()];
}

const INTEGER_BITS = { TINYINT: 8n, SMALLINT: 16n, INT: 32n, BIGINT: 64n };

function freshValues(random: Random, type: SqlType, options: RowOptions): Source {
  const { years = [1, 9999], finite = false } = options;
  const several = <T>(next: Source<T>): T[] =>
    Array.from({ length: random.chance(0.005) ? 25 : random.pick([0, 1, 2, 3]) }, next);
  switch (type.kind) {
    case 'BOOLEAN':
      return () => random.chance(0.5);
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'BIGINT': {
      const limit = 1n << (INTEGER_BITS[type.kind] - 1n);
      const next = integers(random, -limit, limit - 1n);
      return type.kind === 'BIGINT' ? next : () => Number(next());
    }
    case 'DECIMAL':
      return integers(random, 1n - 10n ** BigInt(type.precision), 10n ** BigInt(type.precision) - 1n);
    case 'FLOAT': {
      const next = floats(random, FLOAT_EDGES, finite);
      return () => Math.fround(next());
    }
    case 'DOUBLE':
      return floats(random, DOUBLE_EDGES, finite);
    case 'STRING':
      return () => randomText(random, type.length);
    case 'BYTES':
      return () => Buffer.from(Array.from({ length: random.pick([0, 1, 4, 30]) }, () => random.below(256)));
    case 'DATE': {
      const next = epochMillis(random, years);
      return () => Math.floor(next() / MILLIS_PER_DAY) + 0;
    }
    case 'TIME':
      return times(random, () => random.pick([0, MILLIS_PER_DAY - 1, random.below(MILLIS_PER_DAY)]), type.precision);
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return times(random, epochMillis(random, years), type.precision);
    case 'ARRAY': {
      const element = valueSource(random, type.element, options);
      return () => several(element);
    }
    case 'MAP': {
      const key = freshValues(random, type.key, options);
      const value = valueSource(random, type.value, options);
      return () =>
        uniqueKeys(
          several(() => [key(), value()]),
          type.key,
        );
    }
    case 'ROW': {
      const fields = type.fields.map((field) => valueSource(random, field.type, options));
      return () => fields.map((next) => next());
    }
  }
}

/** One column's values. Each source has its own share of nulls, runs and repeats. A map's keys are unique, never null. */
export function valueSource(random: Random, type: SqlType, options: RowOptions = {}): Source {
  const fresh = freshValues(random, type, options);
  const nullShare = options.noNulls ? 0 : random.pick([0, 0, 0, 0.001, 0.1, 0.1, 0.3, 0.5, 0.95]);
  const runShare = random.pick([0, 0.002, 0.05]);
  const pool = random.chance(0.3) ? Array.from({ length: random.pick([1, 3, 40, 300]) }, fresh) : undefined;
  let last: Value = null;
  let repeats = 0;
  return () => {
    if (repeats-- > 0) return last;
    if (random.chance(runShare)) repeats = random.pick([1, 2, 3, 9, 10, 11, 130, 600]);
    last = random.chance(nullShare) ? null : pool ? random.pick(pool) : fresh();
    return last;
  };
}

export function randomRows(random: Random, schema: Schema, count: number, options: RowOptions = {}): Value[][] {
  const sources = schema.map((field) => valueSource(random, field.type, options));
  return Array.from({ length: count }, () => sources.map((next) => next()));
}

export function toBatch(schema: Schema, rows: readonly (readonly Value[])[]): RowBatch {
  const batch = new RowBatch(schema);
  for (const row of rows) batch.pushRow(row);
  return batch;
}

export function rowsOf(batch: RowBatch): Value[][] {
  return Array.from({ length: batch.length }, (_, row) => batch.getRow(row));
}

/** Each row as a JSON object, for comparing with a readable difference. */
export function toJsonLines(schema: Schema, rows: readonly (readonly Value[])[]): string[] {
  return rows.map((row) => toJsonText(row, { kind: 'ROW', fields: schema }));
}
