import type { SqlType } from '../../base/sql-type.js';
import type { Zone } from '../../base/time/zone.js';
import { BOOLEAN, BYTES, DOUBLE, decimal, FLOAT, INT32, INT64, type Plain } from './plain.js';
import { INT32_TIME, int64Time, int96Time, type TimeUnit } from './plain-time.js';
import type { StructWriter } from './thrift.js';

export type TimestampForm = 'int96' | TimeUnit;

/** What a physical type means, told twice: Hive 2 and 3 know only the converted type. */
export interface Annotation {
  readonly converted?: number;
  readonly precision?: number;
  readonly scale?: number;
  /** Writes one member of the LogicalType union. */
  readonly logical: (union: StructWriter) => void;
}

export interface StoredType {
  readonly plain: Plain;
  readonly annotation?: Annotation;
}

type ScalarType = Exclude<SqlType, { kind: 'ARRAY' | 'MAP' | 'ROW' }>;

const STRING: Annotation = { converted: 0, logical: (union) => union.struct(1) };
export const MAP: Annotation = { converted: 1, logical: (union) => union.struct(2) };
export const LIST: Annotation = { converted: 3, logical: (union) => union.struct(3) };
const DATE: Annotation = { converted: 6, logical: (union) => union.struct(6) };

function integer(bits: 8 | 16): Annotation {
  return {
    converted: bits === 8 ? 15 : 16,
    logical: (union) => union.struct(10, (it) => it.i8(1, bits).bool(2, true)),
  };
}

function fixedPoint(precision: number, scale: number): Annotation {
  return {
    converted: 5,
    precision,
    scale,
    logical: (union) => union.struct(5, (it) => it.i32(1, scale).i32(2, precision)),
  };
}

const UNIT_IDS: Record<TimeUnit, number> = { millis: 1, micros: 2, nanos: 3 };
const TEMPORAL = {
  time: { id: 7, converted: { millis: 7, micros: 8, nanos: undefined } },
  timestamp: { id: 8, converted: { millis: 9, micros: 10, nanos: undefined } },
};

function temporal(kind: keyof typeof TEMPORAL, unit: TimeUnit, isInstant: boolean): Annotation {
  const { id, converted } = TEMPORAL[kind];
  return {
    converted: converted[unit],
    logical: (union) =>
      union.struct(id, (it) => it.bool(1, isInstant).struct(2, (units) => units.struct(UNIT_IDS[unit]))),
  };
}

/** `zone` is the one that TIMESTAMP values are shifted from, if any. */
export function storedTypeOf(type: ScalarType, timestamps: TimestampForm, zone: Zone | undefined): StoredType {
  switch (type.kind) {
    case 'BOOLEAN':
      return { plain: BOOLEAN };
    case 'TINYINT':
      return { plain: INT32, annotation: integer(8) };
    case 'SMALLINT':
      return { plain: INT32, annotation: integer(16) };
    case 'INT':
      return { plain: INT32 };
    case 'BIGINT':
      return { plain: INT64 };
    case 'FLOAT':
      return { plain: FLOAT };
    case 'DOUBLE':
      return { plain: DOUBLE };
    case 'DECIMAL':
      return { plain: decimal(type.precision), annotation: fixedPoint(type.precision, type.scale) };
    case 'STRING':
      return { plain: BYTES, annotation: STRING };
    case 'BYTES':
      return { plain: BYTES };
    case 'DATE':
      return { plain: INT32, annotation: DATE };
    case 'TIME': {
      const unit = type.precision <= 3 ? 'millis' : type.precision <= 6 ? 'micros' : 'nanos';
      return { plain: unit === 'millis' ? INT32_TIME : int64Time(unit), annotation: temporal('time', unit, false) };
    }
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const isInstant = type.kind === 'TIMESTAMP_LTZ';
      const shift = isInstant ? undefined : zone;
      if (timestamps === 'int96') return { plain: int96Time(shift) };
      return { plain: int64Time(timestamps, shift), annotation: temporal('timestamp', timestamps, isInstant) };
    }
  }
}
