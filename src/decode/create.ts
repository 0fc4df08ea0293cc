import { RowBatch } from '../base/columns/index.js';
import { nearest } from '../base/nearest.js';
import type { Schema } from '../base/sql-type.js';
import { requireZone } from '../base/time/zone.js';
import type { Connector } from '../config/schema/connector.js';
import type { PayloadSettings } from '../config/schema/input-format.js';
import type { Rules } from './cells/rules.js';
import { flatten, Target, targetsOf } from './cells/target.js';
import { followsAvro, invalidSetting, listedColumns, metadataColumns } from './declared.js';
import type { Decoder } from './decoder.js';
import { metadataWriter } from './metadata.js';
import { openPayload, type Part } from './open-payload.js';
import type { PayloadReader } from './payloads/payload.js';
import { RecordDecoder, type RecordParts } from './record-decoder.js';

const TIME_SHAPES = new Set(['date', 'time', 'timestamp', 'instant']);

/** The columns that come from the record, or undefined if they follow an Avro schema. It reads nothing. */
export function declaredSchema(connector: Connector): Schema | undefined {
  if (followsAvro(connector)) return undefined;
  const columns = listedColumns(connector);
  if (columns.length > 0) return columns;
  throw invalidSetting(
    'schema',
    'no column comes from the record',
    'List the columns as name: SQL type. `kafka-hdfs-sink init` infers them from the topic.',
  );
}

/** The declared columns, or the Avro schema's. A registry's latest version is widened with `known`, from the ledger. */
export async function resolveSchema(connector: Connector, known?: Schema): Promise<Schema> {
  return declaredSchema(connector) ?? (await import('./avro/open.js')).resolveAvroColumns(connector, known);
}

function rulesOf({ source, timeZone }: Connector, { ignoreParseErrors }: PayloadSettings): Rules {
  const flink = source.conversion === 'flink';
  return {
    flink,
    roundDecimals: flink || source.roundDecimals,
    nullOnError: ignoreParseErrors,
    wallZone: requireZone(timeZone, 'timeZone'),
    timestamps: source.timestamps,
  };
}

function requireColumn(name: string, known: readonly string[], place: string, what: string): void {
  if (known.includes(name)) return;
  const guess = nearest(name, known);
  throw invalidSetting(place, `"${name}" is not ${what}`, guess ? `Did you mean ${guess}?` : 'Add it to `schema`.');
}

async function open(connector: Connector, part: Part): Promise<PayloadReader> {
  if (part.settings.format !== 'avro') return openPayload(part);
  return (await import('./avro/open.js')).openAvro(connector, part);
}

async function openKey(connector: Connector, candidates: readonly Target[]): Promise<RecordParts['key']> {
  const { key } = connector.source;
  if (key === undefined) return undefined;
  const names = candidates.map(({ name }) => name);
  const rules = rulesOf(connector, key);
  const targets = [...new Set(key.fields)].map((name) => {
    requireColumn(name, names, 'source.key.fields', 'a column that is neither computed nor metadata');
    if (!name.startsWith(key.prefix)) {
      throw invalidSetting('source.key.prefix', `"${name}" lacks the prefix`, `Name it ${key.prefix}${name}.`);
    }
    return new Target(candidates[names.indexOf(name)].column, name.slice(key.prefix.length), name, rules);
  });
  if (key.valueFields === 'except-key') {
    return { targets, reader: await open(connector, { settings: key, place: 'source.key', targets, rules }) };
  }
  if (key.prefix === '') return undefined;
  throw invalidSetting('source.key.valueFields', 'the value cannot hold columns with a key prefix', 'Use except-key.');
}

/** Makes no network call. Throws CONFIG_INVALID for settings that cannot work. */
export async function createDecoder(connector: Connector, schema: Schema): Promise<Decoder> {
  const { source } = connector;
  const rows = new RowBatch(schema);
  const rules = rulesOf(connector, source);
  const all = targetsOf(schema, rows.columns, rules);
  const times = flatten(all).flatMap(({ shape, path }) => (TIME_SHAPES.has(shape) ? [path] : []));
  for (const name of Object.keys(source.timestamps.columns)) {
    requireColumn(name, times, `source.timestamps.columns.${name}`, 'a column of a date or time type');
  }
  const metadataKeys = metadataColumns(connector);
  const metadata = all.flatMap((target) => {
    const key = metadataKeys.get(target.name);
    return key === undefined ? [] : [metadataWriter(key, target)];
  });
  const physical = all.filter(({ name }) => !metadataKeys.has(name));
  const key = await openKey(connector, physical);
  const targets = physical.filter(({ name }) => !key?.targets.some(({ path }) => path === name));
  const value = await open(connector, { settings: source, place: 'source', targets, rules });
  return new RecordDecoder(rows, { value, key, metadata });
}
