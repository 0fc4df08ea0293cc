import type { Field, SqlType } from '../base/sql-type.js';
import type { TimeSettings } from '../config/schema/input-format.js';
import { type Guess, guessNumber, guessText } from './infer-scalar.js';
import { isObject, NumberText, type SampleObject, type SampleValue } from './sample-value.js';

const STRING: SqlType = { kind: 'STRING' };
/** An object with more names than this uses them as data. */
const MAX_FIELDS = 200;
const MAX_COLUMNS = 2000;
/** Anything deeper is kept as JSON text. */
const MAX_DEPTH = 10;

export interface InferredColumn extends Field {
  readonly note?: string;
}

export interface InferredSchema {
  readonly columns: readonly InferredColumn[];
  /** For `source.timestamps.columns`. */
  readonly times: Readonly<Record<string, TimeSettings>>;
  /** Fields that cannot be columns. */
  readonly leftOut: readonly string[];
}

/** Each name's values, in the order in which names first appear. */
function byName(objects: readonly SampleObject[]): Map<string, SampleValue[]> {
  const fields = new Map<string, SampleValue[]>();
  for (const object of objects) {
    for (const [name, value] of object) {
      if (!fields.has(name)) fields.set(name, []);
      fields.get(name)?.push(value);
    }
  }
  return fields;
}

/** Names that a job file can hold, and that Hive can tell apart. */
function usableNames(names: Iterable<string>): Set<string> {
  const byLowerCase = new Map<string, string>();
  for (const name of names) {
    const isUsable = !/^(\d*|\s+|__proto__|<<)$|\$\{|\p{C}/u.test(name);
    if (isUsable && !byLowerCase.has(name.toLowerCase())) byLowerCase.set(name.toLowerCase(), name);
  }
  return new Set([...byLowerCase.values()].slice(0, MAX_COLUMNS));
}

class Inference {
  readonly times: Record<string, TimeSettings> = {};

  guess(all: readonly SampleValue[], path: readonly string[], depth: number): Guess {
    const guess = this.guessValues(
      all.filter((value) => value !== null),
      path,
      depth,
    );
    if (guess.time) this.times[path.join('.')] = guess.time;
    return guess;
  }

  private guessValues(values: readonly SampleValue[], path: readonly string[], depth: number): Guess {
    if (values.length === 0) return { type: STRING, note: 'no value in the sample, so the type is unknown' };
    if (values.every((value) => typeof value === 'boolean')) return { type: { kind: 'BOOLEAN' } };
    if (values.every((value) => typeof value === 'string')) return guessText(values);
    if (values.every((value) => value instanceof NumberText))
      return guessNumber(
        values.map(({ text }) => text),
        path[path.length - 1],
      );
    if (depth === MAX_DEPTH) return { type: STRING };
    if (values.every(isObject)) return this.guessObject(values, path, depth + 1);
    if (!values.every((value) => Array.isArray(value)))
      return { type: STRING, note: 'the sample has values of several types' };
    const { type: element, note } = this.guess(values.flat(), path, depth + 1);
    return { type: { kind: 'ARRAY', element }, note };
  }

  private guessObject(objects: readonly SampleObject[], path: readonly string[], depth: number): Guess {
    const members = byName(objects);
    if (members.size === 0 || members.size > MAX_FIELDS || usableNames(members.keys()).size < members.size) {
      const value = this.guess([...members.values()].flat(), path, depth).type;
      return { type: { kind: 'MAP', key: STRING, value } };
    }
    const fields = [...members].map(([name, values]) => ({
      name,
      type: this.guess(values, [...path, name], depth).type,
    }));
    return { type: { kind: 'ROW', fields } };
  }
}

/** Columns that hold every sampled value, but for a few bad times. */
export function inferSchema(rows: readonly SampleObject[]): InferredSchema {
  const inference = new Inference();
  const fields = byName(rows);
  const usable = usableNames(fields.keys());
  const columns = [...usable].map((name) => {
    const { type, note } = inference.guess(fields.get(name) ?? [], [name], 0);
    return { name, type, note };
  });
  return { columns, times: inference.times, leftOut: [...fields.keys()].filter((name) => !usable.has(name)) };
}
