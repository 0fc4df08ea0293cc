import type { Column } from '../base/columns/index.js';
import type { Records } from '../base/records.js';
import type { TimeValue, Value } from '../base/value.js';
import type { Type } from './types.js';

/** The rows that compiled expressions read. Its owner points it at each new batch. */
export interface Frame {
  columns: readonly Column[];
  records: Records | undefined;
  recordOf: Int32Array;
  now: number;
  /** Changes with each batch. */
  batch: number;
}

export function emptyFrame(): Frame {
  return { columns: [], records: undefined, recordOf: new Int32Array(0), now: 0, batch: 0 };
}

/** An expression has no value for this row. It costs the row's record, never the job. */
export class EvaluationError extends Error {}

/** A number for each row, NaN for null. */
export type NumberReader = (row: number) => number;

/** Says that a value is decided by which stretch of wall time, `resolution` ms long, a row's time falls in. */
export interface Grain {
  readonly time: Compiled;
  readonly wall: NumberReader;
  readonly resolution: number;
}

export interface Compiled {
  readonly type: Type;
  readonly evaluate: (row: number) => Value;
  /** `run` is the clock or chance: the same record may give another value next time. */
  readonly dependsOn: 'nothing' | 'record' | 'run';
  /** Set when the frame already holds the values as a column. */
  readonly column?: () => Column;
  /** An integer, or a time's milliseconds, without making an object. Use `numberReader`. */
  readonly quick?: NumberReader;
  readonly grain?: Grain;
}

/** A function of values whose types the compiler has checked. */
export type Operation = (...values: never[]) => Value;

export function constant(type: Type, value: Value): Compiled {
  return { type, evaluate: () => value, dependsOn: 'nothing' };
}

export function isConstant(compiled: Compiled): boolean {
  return compiled.dependsOn === 'nothing';
}

/** One grain that decides all of these, if they are made from one time. */
export function sharedGrain(parts: readonly Compiled[]): Grain | undefined {
  const grains = parts.filter((part) => !isConstant(part)).map((part) => part.grain);
  if (grains.some((grain) => !grain || grain.time !== grains[0]?.time)) return undefined;
  return (grains as Grain[]).sort((a, b) => a.resolution - b.resolution)[0];
}

/** A pure function of `parts`. If they are all constant it is worked out now. */
export function derive(type: Type, parts: readonly Compiled[], evaluate: Compiled['evaluate']): Compiled {
  if (parts.every(isConstant)) return constant(type, evaluate(0));
  const dependsOn = parts.some((part) => part.dependsOn === 'run') ? 'run' : 'record';
  return { type, evaluate, dependsOn, grain: sharedGrain(parts) };
}

/** Applies `operation` to the values of `args`, nulls included. */
export function applied(type: Type, args: readonly Compiled[], operation: (values: never[]) => Value): Compiled {
  return derive(type, args, (row) => operation(args.map((arg) => arg.evaluate(row)) as never[]));
}

/** Null if any argument is null, as most SQL functions are. */
export function strict(type: Type, args: readonly Compiled[], operation: Operation): Compiled {
  const apply = operation as (...values: Value[]) => Value;
  if (args.length === 0 || args.length > 2) {
    return applied(type, args, (values: Value[]) => (values.includes(null) ? null : apply(...values)));
  }
  const [first, second] = args.map((arg) => arg.evaluate);
  return derive(type, args, (row) => {
    const a = first(row);
    if (a === null) return null;
    if (second === undefined) return apply(a);
    const b = second(row);
    return b === null ? null : apply(a, b);
  });
}

export function numberReader({ quick, evaluate }: Compiled): NumberReader {
  return (
    quick ??
    ((row) => {
      const value = evaluate(row);
      if (value === null) return Number.NaN;
      return typeof value === 'object' ? (value as TimeValue).millis : Number(value);
    })
  );
}

/** Reads a column of the frame. */
export function fromColumn(type: Type, column: () => Column): Compiled {
  const quick: NumberReader = (row) => {
    const source = column();
    if (source.nulls[row] === 1) return Number.NaN;
    if (source.layout === 'time') return source.millis[row];
    if (source.layout === 'wide') return source.words[2 * row + 1] * 2 ** 32 + (source.words[2 * row] >>> 0);
    return Number(source.get(row));
  };
  const isQuick = type.kind === 'BIGINT' || type.kind.startsWith('TIME');
  return {
    type,
    column,
    dependsOn: 'record',
    evaluate: (row) => column().get(row),
    quick: isQuick ? quick : undefined,
  };
}

/** Evaluates once for a row, however many expressions use the result. */
export function remembered(compiled: Compiled, frame: Frame): Compiled {
  if (isConstant(compiled) || compiled.column) return compiled;
  let [batch, lastRow] = [-1, -1];
  let value: Value = null;
  const evaluate = (row: number): Value => {
    if (row !== lastRow || batch !== frame.batch) {
      value = compiled.evaluate(row);
      lastRow = row;
      batch = frame.batch;
    }
    return value;
  };
  return { ...compiled, evaluate };
}

/** A value for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
