import { SinkError } from '../base/errors.js';
import { quoteName, type Schema, type SqlType } from '../base/sql-type.js';
import type { FormatSettings } from '../config/schema/output-format.js';
import type { HiveField, HiveType } from './hive-type.js';

export interface HiveColumn extends HiveField {
  readonly comment?: string;
}

/** Names the Hive type of a value that a format stores in its own way. */
type Stored = (type: SqlType) => string | undefined;

const NAMES: Partial<Record<SqlType['kind'], string>> = { BYTES: 'binary', TIME: 'string', TIMESTAMP_LTZ: 'timestamp' };

const timeAsNumber: Stored = (type) => (type.kind !== 'TIME' ? undefined : type.precision <= 3 ? 'int' : 'bigint');

function asText(...kinds: (SqlType['kind'] | false)[]): Stored {
  return ({ kind }) => (kinds.includes(kind) ? 'string' : undefined);
}

/** Hive's Avro reader knows only `timestamp-millis`, and would take a finer unit for that. */
function avroName(type: SqlType, { avro }: FormatSettings): string | undefined {
  if (type.kind === 'TINYINT' || type.kind === 'SMALLINT') return 'int';
  if (type.kind !== 'TIMESTAMP' && type.kind !== 'TIMESTAMP_LTZ') return timeAsNumber(type);
  return type.precision <= 3 && (avro.legacyTimestamps || type.kind === 'TIMESTAMP_LTZ') ? undefined : 'bigint';
}

function orcName({ kind }: SqlType, { orc }: FormatSettings): string | undefined {
  if (kind === 'TIME') return 'bigint';
  return kind === 'TIMESTAMP_LTZ' && orc.instants === 'instant' ? 'timestamp with local time zone' : undefined;
}

function storedBy(settings: FormatSettings): Stored {
  switch (settings.format) {
    case 'parquet':
      return timeAsNumber;
    case 'orc':
      return (type) => orcName(type, settings);
    case 'avro':
      return (type) => avroName(type, settings);
    case 'csv':
      return settings.csv.quote === null ? asText('TIMESTAMP_LTZ', 'ARRAY', 'ROW') : () => 'string';
    case 'json':
    case 'debezium-json':
    case 'canal-json':
      return asText('BYTES', 'TIMESTAMP_LTZ', settings.json.timestamps !== 'sql' && 'TIMESTAMP');
    case 'hive-text':
    case 'sequence-file':
      return asText(settings.hiveText.binary === 'list' && 'BYTES');
    default:
      return () => undefined;
  }
}

function hiveType(type: SqlType, stored: Stored): HiveType {
  const name = stored(type);
  if (name !== undefined) return { name };
  const item = (itemType: SqlType): HiveField => ({ name: '', type: hiveType(itemType, stored) });
  switch (type.kind) {
    case 'DECIMAL':
      return { name: 'decimal', sizes: [type.precision, type.scale] };
    case 'STRING':
      return { name: 'string', longest: type.length };
    case 'ARRAY':
      return { name: 'array', children: [item(type.element)] };
    case 'MAP':
      return { name: 'map', children: [item(type.key), item(type.value)] };
    case 'ROW':
      return { name: 'struct', children: hiveFields(type.fields, stored, /^[\p{L}\p{Nd}_$]+$/u) };
    default:
      return { name: NAMES[type.kind] ?? type.kind.toLowerCase() };
  }
}

function hiveFields(schema: Schema, stored: Stored, validName: RegExp): HiveField[] {
  const seen = new Set<string>();
  return schema.map(({ name, type }) => {
    const isTwin = seen.has(name.toLowerCase());
    seen.add(name.toLowerCase());
    if (!isTwin && validName.test(name)) return { name, type: hiveType(type, stored) };
    const why = isTwin ? 'another differs from it only in case' : 'it holds a character that Hive forbids there';
    throw new SinkError('CONFIG_INVALID', `A Hive table cannot have the name ${quoteName(name)}: ${why}`, {
      place: 'sink.metastore',
      fix: 'Rename it to letters, digits and _ in `sink.columns`.',
    });
  });
}

function topColumns(schema: Schema, stored: Stored): HiveField[] {
  const fields = hiveFields(schema, stored, /^[^,:;.\p{Cc}]+$/u);
  return fields.map(({ name, type }) => ({ name: name.toLowerCase(), type }));
}

/** A change event wraps its row. */
function lineSchema(schema: Schema, { format }: FormatSettings): Schema {
  const row: SqlType = { kind: 'ROW', fields: schema };
  const fields = (types: Record<string, SqlType>): Schema =>
    Object.entries(types).map(([name, type]) => ({ name, type }));
  if (format === 'debezium-json') return fields({ before: row, after: row, op: { kind: 'STRING' } });
  if (format === 'canal-json') return fields({ data: { kind: 'ARRAY', element: row }, type: { kind: 'STRING' } });
  return schema;
}

/** The columns as Hive's reader of this format must be told them. */
export function dataColumns(schema: Schema, settings: FormatSettings): HiveColumn[] {
  return topColumns(lineSchema(schema, settings), storedBy(settings));
}

export function partitionColumns(schema: Schema): HiveColumn[] {
  return topColumns(schema, () => undefined);
}
