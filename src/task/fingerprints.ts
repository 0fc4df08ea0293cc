import { createHash } from 'node:crypto';
import type { Connector } from '../config/schema/connector.js';

export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);
}

/** Changes with the options that say how a record's bytes are read. */
export function decodingOf({ source, schema }: Connector): string {
  const { format, charset, ignoreParseErrors, json, csv, raw, debezium, canal, conversion, roundDecimals } = source;
  const payload = [format, charset, ignoreParseErrors, json, csv, raw, debezium, canal];
  // A registry's address and secrets change no value.
  const key = source.key && { ...source.key, avro: source.key.avro.schema };
  // CSV fields are matched by position, so there the order of the columns is such an option.
  const order = format === 'csv' ? Object.keys(schema ?? {}) : [];
  return fingerprint([payload, source.avro.schema, key, conversion, roundDecimals, source.timestamps, order]);
}

export function filteringOf({ where }: Connector): string {
  return fingerprint(where ?? null);
}
