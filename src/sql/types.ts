import { formatType, type SqlType } from '../base/sql-type.js';

/** A column's type, or one that only an expression can have. An interval's value is a number of its unit. */
export type Type =
  SqlType | { readonly kind: 'NULL' } | { readonly kind: 'INTERVAL'; readonly unit: 'millis' | 'months' };

export type DecimalType = Extract<SqlType, { kind: 'DECIMAL' }>;
export type TimeType = Extract<SqlType, { kind: 'TIME' | 'TIMESTAMP' | 'TIMESTAMP_LTZ' }>;

export const BOOLEAN: SqlType = { kind: 'BOOLEAN' };
export const INT: SqlType = { kind: 'INT' };
export const BIGINT: SqlType = { kind: 'BIGINT' };
export const DOUBLE: SqlType = { kind: 'DOUBLE' };
export const STRING: SqlType = { kind: 'STRING' };
export const BYTES: SqlType = { kind: 'BYTES' };
export const DATE: SqlType = { kind: 'DATE' };
export const TIMESTAMP: TimeType = { kind: 'TIMESTAMP', precision: 3 };
export const TIMESTAMP_LTZ: TimeType = { kind: 'TIMESTAMP_LTZ', precision: 3 };

export const MAX_PRECISION = 38;

const INTEGER_DIGITS: Partial<Record<Type['kind'], number>> = { TINYINT: 3, SMALLINT: 5, INT: 10, BIGINT: 19 };

export const isInteger = (type: Type): boolean => type.kind in INTEGER_DIGITS;
export const isApproximate = (type: Type): boolean => type.kind === 'FLOAT' || type.kind === 'DOUBLE';
export const isNumeric = (type: Type): boolean => isInteger(type) || isApproximate(type) || type.kind === 'DECIMAL';
export const isTimestamp = (type: Type): boolean => type.kind === 'TIMESTAMP' || type.kind === 'TIMESTAMP_LTZ';
export const isTemporal = (type: Type): boolean => isTimestamp(type) || type.kind === 'DATE' || type.kind === 'TIME';
export const isNested = (type: Type): boolean => type.kind === 'ARRAY' || type.kind === 'MAP' || type.kind === 'ROW';

export function isStorable(type: Type): type is SqlType {
  return type.kind !== 'NULL' && type.kind !== 'INTERVAL';
}

export function typeName(type: Type): string {
  return isStorable(type) ? formatType(type) : type.kind;
}

/** The DECIMAL that holds every value of an integer or DECIMAL type. */
export function asDecimal(type: Type): DecimalType {
  return type.kind === 'DECIMAL' ? type : { kind: 'DECIMAL', precision: INTEGER_DIGITS[type.kind] ?? 1, scale: 0 };
}

function commonNumeric(a: Type, b: Type): Type {
  if (isInteger(a) && isInteger(b)) return asDecimal(a).precision >= asDecimal(b).precision ? a : b;
  if (isApproximate(a) || isApproximate(b)) {
    return [a, b].some(({ kind }) => kind === 'DOUBLE' || kind === 'DECIMAL') ? DOUBLE : { kind: 'FLOAT' };
  }
  const [x, y] = [asDecimal(a), asDecimal(b)];
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_PRECISION - whole);
  return { kind: 'DECIMAL', precision: whole + scale, scale };
}

function commonTemporal(a: Type, b: Type): Type | undefined {
  const kinds = [a.kind, b.kind];
  if (kinds.includes('TIME') && a.kind !== b.kind) return undefined;
  const precision = Math.max(...[a, b].map((type) => ('precision' in type ? type.precision : 0)));
  const kind = (['TIME', 'TIMESTAMP_LTZ', 'TIMESTAMP'] as const).find((kind) => kinds.includes(kind));
  return kind ? { kind, precision } : DATE;
}

function commonNested(a: Type, b: Type): Type | undefined {
  const common = (x: SqlType, y: SqlType): SqlType | undefined => commonType(x, y) as SqlType | undefined;
  if (a.kind === 'ARRAY' && b.kind === 'ARRAY') {
    const element = common(a.element, b.element);
    return element && { kind: 'ARRAY', element };
  }
  if (a.kind === 'MAP' && b.kind === 'MAP') {
    const [key, value] = [common(a.key, b.key), common(a.value, b.value)];
    return key && value && { kind: 'MAP', key, value };
  }
  if (a.kind !== 'ROW' || b.kind !== 'ROW' || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.flatMap(({ name, type: own }, i) => {
    const type = common(own, b.fields[i].type);
    return type ? [{ name, type }] : [];
  });
  return fields.length === a.fields.length ? { kind: 'ROW', fields } : undefined;
}

/** The narrowest type that holds the values of both. */
export function commonType(a: Type, b: Type): Type | undefined {
  if (a.kind === 'NULL' || b.kind === 'NULL') return a.kind === 'NULL' ? b : a;
  if (isNumeric(a) && isNumeric(b)) return commonNumeric(a, b);
  if (isTemporal(a) && isTemporal(b)) return commonTemporal(a, b);
  if (isNested(a)) return commonNested(a, b);
  if (a.kind === 'INTERVAL') return b.kind === 'INTERVAL' && a.unit === b.unit ? a : undefined;
  if (a.kind !== b.kind) return undefined;
  return a.kind === 'STRING' ? STRING : a;
}
