import { decimalToText } from '../../base/render.js';
import type { SqlType } from '../../base/sql-type.js';
import type { ProtoMessage, ProtoWriter } from './protobuf.js';

/** A number for FLOAT and DOUBLE, UTF-8 for STRING, and otherwise an integer: unscaled, days or nanoseconds. */
type Bound = bigint | number | Buffer;

/** What is known of one column in a row group, a stripe or a file. What is not known for sure is left out. */
export interface Statistics {
  /** Values that are not null. */
  readonly count: number;
  readonly hasNull: boolean;
  readonly range?: readonly [Bound, Bound];
  /** Of the values; of their lengths for STRING and BYTES. */
  readonly sum?: bigint | number;
}

export type Summary = Pick<Statistics, 'range' | 'sum'>;

export const NO_VALUES: Statistics = { count: 0, hasNull: false };

function isBefore(a: Bound, b: Bound): boolean {
  return Buffer.isBuffer(a) ? a.compare(b as Buffer) < 0 : a < (b as bigint | number);
}

function addSums(a: Statistics['sum'], b: Statistics['sum']): Statistics['sum'] {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  if (typeof a !== 'bigint' || typeof b !== 'bigint') return undefined;
  return BigInt.asIntN(64, a + b) === a + b ? a + b : undefined;
}

export function mergeStatistics(a: Statistics, b: Statistics): Statistics {
  const hasNull = a.hasNull || b.hasNull;
  if (a.count === 0 || b.count === 0) return { ...(a.count === 0 ? b : a), hasNull };
  const [first, second] = [a.range, b.range];
  const range: Statistics['range'] = first &&
    second && [
      isBefore(second[0], first[0]) ? second[0] : first[0],
      isBefore(first[1], second[1]) ? second[1] : first[1],
    ];
  return { count: a.count + b.count, hasNull, range, sum: addSums(a.sum, b.sum) };
}

/** One member of `ColumnStatistics`. */
interface Member {
  readonly field: number;
  /** A member with no range would read as a range of zeros, or as all null, so then it is left out. */
  readonly ranged: boolean;
  write(proto: ProtoWriter, summary: Summary): void;
  read(message: ProtoMessage): Summary;
}

function rangeOf(min: Bound | undefined, max: Bound | undefined): Statistics['range'] {
  return min === undefined || max === undefined ? undefined : [min, max];
}

function integers(field: number, hasSum: boolean): Member {
  return {
    field,
    ranged: true,
    write(proto, { range, sum }) {
      proto.sint(1, range?.[0] as bigint);
      proto.sint(2, range?.[1] as bigint);
      if (hasSum) proto.sint(3, sum as bigint);
    },
    read: (message) => ({ range: rangeOf(message.sint(1), message.sint(2)), sum: message.sint(3) }),
  };
}

const INTEGERS = integers(2, true);
const DATES = integers(7, false);

const DOUBLES: Member = {
  field: 3,
  ranged: true,
  write(proto, { range, sum }) {
    proto.double(1, range?.[0] as number);
    proto.double(2, range?.[1] as number);
    proto.double(3, sum as number);
  },
  read: (message) => ({ range: rangeOf(message.double(1), message.double(2)), sum: message.double(3) }),
};

const STRINGS: Member = {
  field: 4,
  ranged: true,
  write(proto, { range, sum }) {
    proto.bytes(1, range?.[0] as Buffer);
    proto.bytes(2, range?.[1] as Buffer);
    proto.sint(3, sum as bigint);
  },
  read: (message) => ({ range: rangeOf(message.bytes(1), message.bytes(2)), sum: message.sint(3) }),
};

const BOOLEANS: Member = {
  field: 5,
  ranged: false,
  write: (proto, { sum }) => proto.packed(1, [Number(sum ?? 0)]),
  read: (message) => ({ sum: BigInt(message.repeatedUints(1)[0] ?? 0) }),
};

function decimals(scale: number): Member {
  const parse = (text: Buffer | undefined): bigint | undefined => {
    const match = /^(-?\d+)(?:\.(\d+))?$/.exec(String(text));
    return match ? BigInt(match[1] + (match[2] ?? '').padEnd(scale, '0')) : undefined;
  };
  return {
    field: 6,
    ranged: true,
    write(proto, { range }) {
      for (const [i, bound] of (range ?? []).entries()) proto.bytes(1 + i, decimalToText(bound as bigint, scale));
    },
    read: (message) => ({ range: rangeOf(parse(message.bytes(1)), parse(message.bytes(2))) }),
  };
}

const BINARIES: Member = {
  field: 8,
  ranged: false,
  write: (proto, { sum }) => proto.sint(1, sum as bigint),
  read: (message) => ({ sum: message.sint(1) }),
};

const NANOS_PER_MILLI = 1_000_000n;

/** Each bound is its milliseconds in UTC, and the nanoseconds within that millisecond plus 1. */
const TIMESTAMPS: Member = {
  field: 9,
  ranged: true,
  write(proto, { range }) {
    for (const [i, bound] of ((range ?? []) as readonly bigint[]).entries()) {
      const nanos = ((bound % NANOS_PER_MILLI) + NANOS_PER_MILLI) % NANOS_PER_MILLI;
      proto.sint(3 + i, (bound - nanos) / NANOS_PER_MILLI);
      proto.uint(5 + i, Number(nanos) + 1);
    }
  },
  read(message) {
    const bound = (i: number, unstated: number): bigint | undefined => {
      const millis = message.sint(3 + i);
      return millis === undefined
        ? undefined
        : millis * NANOS_PER_MILLI + BigInt((message.uint(5 + i) ?? unstated) - 1);
    };
    return { range: rangeOf(bound(0, 1), bound(1, 1e6)) };
  },
};

const MEMBERS: Partial<Record<SqlType['kind'], Member>> = {
  BOOLEAN: BOOLEANS,
  TINYINT: INTEGERS,
  SMALLINT: INTEGERS,
  INT: INTEGERS,
  BIGINT: INTEGERS,
  TIME: INTEGERS,
  FLOAT: DOUBLES,
  DOUBLE: DOUBLES,
  STRING: STRINGS,
  BYTES: BINARIES,
  DATE: DATES,
  TIMESTAMP: TIMESTAMPS,
  TIMESTAMP_LTZ: TIMESTAMPS,
};

function memberOf(type: SqlType): Member | undefined {
  return type.kind === 'DECIMAL' ? decimals(type.scale) : MEMBERS[type.kind];
}

/** Writes a `ColumnStatistics` message as field `field`. */
export function writeStatistics(proto: ProtoWriter, field: number, type: SqlType, statistics: Statistics): void {
  const member = memberOf(type);
  proto.message(field, () => {
    proto.uint(1, statistics.count);
    if (member && (statistics.range || !member.ranged || statistics.count === 0)) {
      proto.message(member.field, () => member.write(proto, statistics));
    }
    proto.uint(10, Number(statistics.hasNull));
  });
}

export function readStatistics(message: ProtoMessage, type: SqlType): Statistics {
  const member = memberOf(type);
  const nested = member && message.message(member.field);
  return { count: message.uint(1) ?? 0, hasNull: message.uint(10) !== 0, ...(nested && member.read(nested)) };
}
