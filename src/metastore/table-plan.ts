import { SinkError } from '../base/errors.js';
import type { Schema } from '../base/sql-type.js';
import type { Connector } from '../config/schema/connector.js';
import { avroSchemaOf } from '../formats/avro/schema.js';
import { dataColumns, type HiveColumn, partitionColumns } from './columns.js';
import { type Conflict, coverFields, formatHiveType } from './hive-type.js';
import { isOurLocation, knownLocation } from './location.js';
import type { HiveTable } from './objects.js';
import { type FileStorage, fileStorageOf, isReadByPosition, type Parameters, storageConflict } from './serde.js';

const AVRO_SCHEMA = 'avro.schema.literal';

export interface TableSchemas {
  readonly fileSchema: Schema;
  readonly partitionSchema: Schema;
}

/** The table that a connector's files need. */
export interface WantedTable {
  readonly columns: readonly HiveColumn[];
  readonly partitionKeys: readonly HiveColumn[];
  readonly storage: FileStorage | undefined;
  /** Those that describe the columns a second time. */
  readonly parameters: Parameters;
}

export interface TableChange extends Pick<HiveTable, 'columns' | 'parameters'> {
  /** Phrases such as `add the column coupon string`. */
  readonly steps: readonly string[];
  readonly widensNested?: boolean;
}

export function wantedTable({ schema = {}, sink }: Connector, schemas: TableSchemas): WantedTable {
  const { fileSchema, partitionSchema } = schemas;
  if (sink.bucketer && partitionSchema.length === 0) {
    throw new SinkError('CONFIG_INVALID', "A bucketer's folders are not Hive partitions", {
      place: 'sink.metastore',
      fix: 'Use `sink.partitionBy` in place of `sink.bucketer`.',
    });
  }
  const commented = (column: HiveColumn): HiveColumn => {
    const declared = Object.entries(schema).find(([name]) => name.toLowerCase() === column.name)?.[1];
    return typeof declared === 'object' ? { ...column, comment: declared.comment } : column;
  };
  return {
    storage: fileStorageOf(sink, fileSchema),
    columns: dataColumns(fileSchema, sink).map(commented),
    partitionKeys: partitionColumns(partitionSchema).map(commented),
    // Hive would make up a schema in lower case, and Avro matches names by case.
    parameters: sink.format === 'avro' ? { [AVRO_SCHEMA]: JSON.stringify(avroSchemaOf(fileSchema, sink.avro)) } : {},
  };
}

export function mismatch({ sink }: Connector, cause: string, fix: string): SinkError {
  return new SinkError('METASTORE_MISMATCH', `The Hive table does not fit this job: ${cause}`, {
    place: sink.metastore?.table,
    fix,
  });
}

function kindConflict({ type, parameters, buckets }: HiveTable): string | undefined {
  if (type.endsWith('VIEW')) return 'it is a view';
  if (parameters.transactional?.toLowerCase() === 'true') return 'it is transactional, so only Hive may write to it';
  return buckets > 0 ? 'it is bucketed, and these files are not' : undefined;
}

/** A folder's name is text, so a string key takes any value. */
function keysConflict(theirs: readonly HiveColumn[], ours: readonly HiveColumn[]): string | undefined {
  const fits = ({ name, type }: HiveColumn, i: number): boolean =>
    name.toLowerCase() === ours[i].name &&
    (type.name === 'string' || ours[i].type.name === 'string' || family(type.name) === family(ours[i].type.name));
  if (theirs.length === ours.length && theirs.every(fits)) return undefined;
  const list = (keys: readonly HiveColumn[]): string => `(${keys.map(describe).join(', ')})`;
  return `it is partitioned by ${list(theirs)}, but the job by ${list(ours)}`;
}

const family = (typeName: string): string => (typeName.endsWith('int') ? 'int' : typeName);
const describe = ({ name, type }: HiveColumn): string => `${name} ${formatHiveType(type)}`;

function checkShape(table: HiveTable, wanted: WantedTable, connector: Connector): void {
  const isNested = wanted.columns.some(({ type }) => type.children);
  const cause =
    kindConflict(table) ??
    keysConflict(table.partitionKeys, wanted.partitionKeys) ??
    (wanted.storage && storageConflict(table.storage, wanted.storage, isNested));
  if (cause)
    throw mismatch(connector, cause, 'Change the job or the table, or name a new one in `sink.metastore.table`.');
  if (isOurLocation(table.location, connector.sink)) return;
  throw mismatch(
    connector,
    `it is at ${table.location}, but the job writes to ${knownLocation(connector.sink) ?? connector.sink.path}`,
    "Correct `sink.path` or name another table. If the two are one folder, set `sink.metastore.location` to the table's.",
  );
}

/** Who else keeps the table's columns, and would not see ours. */
function otherKeeper({ parameters, storage }: HiveTable): string | undefined {
  if (Object.keys(parameters).some((key) => key.startsWith('spark.sql.sources.schema'))) return 'Spark';
  const isInSerde = AVRO_SCHEMA in storage.parameters && !(AVRO_SCHEMA in parameters);
  return isInSerde || 'avro.schema.url' in storage.parameters ? 'its Avro schema' : undefined;
}

/** What must change for the table to show all of our columns. Throws METASTORE_MISMATCH if nothing safe would do. */
export function planChange(table: HiveTable, wanted: WantedTable, connector: Connector): TableChange {
  checkShape(table, wanted, connector);
  const conflict: Conflict = (column, why) => {
    throw mismatch(connector, `its column ${column} ${why}`, 'Make `schema` agree with the table, or alter the table.');
  };
  const byPosition = isReadByPosition(table.storage);
  const columns = coverFields(table.columns, wanted.columns, byPosition, conflict);
  const steps = columns.flatMap((column, i) => {
    if (i >= table.columns.length) return [`add the column ${describe(column)}`];
    return describe(column) === describe(table.columns[i]) ? [] : [`widen the column ${describe(column)}`];
  });
  if (steps.length === 0) return { columns, parameters: table.parameters, steps };

  const covered = coverFields(wanted.columns, table.columns, byPosition, conflict);
  const hasMore = covered.map(describe).join() !== wanted.columns.map(describe).join();
  const keeper = otherKeeper(table) ?? (hasMore && AVRO_SCHEMA in table.parameters ? 'its Avro schema' : undefined);
  if (keeper) throw mismatch(connector, `its columns are kept by ${keeper}`, `There, ${steps.join(' and ')}.`);
  const widensNested = table.columns.some((old, i) => old.type.children && describe(old) !== describe(columns[i]));
  return { columns, parameters: { ...table.parameters, ...(!hasMore && wanted.parameters) }, steps, widensNested };
}
