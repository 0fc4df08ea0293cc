/** Milliseconds, and the nanoseconds within that millisecond (0 to 999,999). */
export interface TimeValue {
  readonly millis: number;
  readonly nanos: number;
}

/**
 * One cell as a JavaScript value, for expressions, plug-ins and other paths that are not per-byte work.
 *
 * | SQL type | value |
 * |---|---|
 * | BOOLEAN | boolean |
 * | TINYINT, SMALLINT, INT, FLOAT, DOUBLE | number |
 * | BIGINT | bigint |
 * | DECIMAL | bigint, unscaled |
 * | STRING, BYTES | string, Uint8Array |
 * | DATE | number of days since 1970-01-01, proleptic Gregorian |
 * | TIME | TimeValue since midnight |
 * | TIMESTAMP | TimeValue: the wall time, counted as if it were UTC |
 * | TIMESTAMP_LTZ | TimeValue since the epoch |
 * | ARRAY, ROW | array of the elements, or of the fields in order |
 * | MAP | array of [key, value] pairs |
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | TimeValue | readonly Value[];
