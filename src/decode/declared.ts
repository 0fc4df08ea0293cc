import { SinkError } from '../base/errors.js';
import type { Schema } from '../base/sql-type.js';
import type { Connector } from '../config/schema/connector.js';
import { underKey } from '../sql/error.js';
import { parseType } from '../sql/type-parser.js';
import { METADATA, type MetadataKey } from './metadata.js';

export function invalidSetting(place: string, cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place, fix });
}

/** The metadata that each such column takes. */
export function metadataColumns({ schema = {} }: Connector): Map<string, MetadataKey> {
  return new Map(
    Object.entries(schema).flatMap(([name, column]) =>
      typeof column === 'object' && column.metadata !== undefined ? [[name, column.metadata] as const] : [],
    ),
  );
}

/** The columns under `schema` that are not computed, in order. */
export function listedColumns({ schema = {} }: Connector): Schema {
  return Object.entries(schema).flatMap(([name, column]) => {
    const { type, as, metadata } = typeof column === 'string' ? { type: column } : column;
    const place = `schema.${name}`;
    if (as !== undefined && metadata !== undefined) {
      throw invalidSetting(place, 'a column cannot be both computed and metadata', 'Remove `as` or `metadata`.');
    }
    if (as !== undefined) return [];
    if (type !== undefined) return [{ name, type: underKey(place, () => parseType(type)) }];
    if (metadata !== undefined) return [{ name, type: METADATA[metadata].type }];
    throw invalidSetting(place, 'the column has no type', 'Give it `type`, `as` or `metadata`.');
  });
}

/** Whether the value's columns come from an Avro schema. `schema` may then still list key, metadata and computed ones. */
export function followsAvro(connector: Connector): boolean {
  const { format, avro, key } = connector.source;
  if (format !== 'avro' || (avro.registry ?? avro.schema ?? avro.schemaFile) === undefined) return false;
  const metadata = metadataColumns(connector);
  const isKey = (name: string): boolean => key?.valueFields === 'except-key' && key.fields.includes(name);
  return listedColumns(connector).every(({ name }) => metadata.has(name) || isKey(name));
}
