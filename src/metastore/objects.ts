import type { HiveColumn } from './columns.js';
import { formatHiveType, parseHiveType } from './hive-type.js';
import type { FileStorage, Parameters } from './serde.js';
import { bool, i32, Struct, structs, text, textMap, texts, type Value } from './thrift.js';

// The ids of fields in hive_metastore.thrift.
const COLUMN = { name: 1, type: 2, comment: 3 };
const SERDE = { className: 2, parameters: 3 };
const STORAGE = { columns: 1, location: 2, input: 3, output: 4, compressed: 5, buckets: 6, serde: 7 };
const STORAGE_LISTS = { bucketColumns: 8, sortColumns: 9, parameters: 10 };
const TABLE = { name: 1, database: 2, owner: 3, storage: 7, partitionKeys: 8, parameters: 9, type: 12 };
const PARTITION = { values: 1, database: 2, table: 3, storage: 6, parameters: 7 };

export interface TableName {
  readonly database: string;
  readonly name: string;
}

/** What we look at in a table. */
export interface HiveTable {
  readonly type: string;
  readonly location: string;
  readonly columns: readonly HiveColumn[];
  readonly partitionKeys: readonly HiveColumn[];
  readonly storage: FileStorage;
  readonly buckets: number;
  readonly parameters: Parameters;
}

function readColumn(column: Struct): HiveColumn {
  const comment = column.text(COLUMN.comment) || undefined;
  return { name: column.text(COLUMN.name), type: parseHiveType(column.text(COLUMN.type)), comment };
}

function columnList(columns: readonly HiveColumn[]): Value {
  return structs(
    columns.map(
      ({ name, type, comment }) =>
        new Struct({
          [COLUMN.name]: text(name),
          [COLUMN.type]: text(formatHiveType(type)),
          [COLUMN.comment]: comment ? text(comment) : undefined,
        }),
    ),
  );
}

export function readTable(table: Struct): HiveTable {
  const storage = table.struct(TABLE.storage);
  const serde = storage.struct(STORAGE.serde);
  const parameters = table.textMap(TABLE.parameters);
  return {
    type: table.text(TABLE.type),
    location: storage.text(STORAGE.location),
    columns: storage.structs(STORAGE.columns).map(readColumn),
    partitionKeys: table.structs(TABLE.partitionKeys).map(readColumn),
    storage: {
      input: storage.text(STORAGE.input),
      output: storage.text(STORAGE.output),
      serde: serde.text(SERDE.className),
      // A SerDe is given the table's parameters too.
      parameters: { ...serde.textMap(SERDE.parameters), ...parameters },
    },
    buckets: storage.i32(STORAGE.buckets),
    parameters,
  };
}

export function newTable({ database, name }: TableName, owner: string, table: HiveTable): Struct {
  const { input, output, serde, parameters } = table.storage;
  return new Struct({
    [TABLE.name]: text(name),
    [TABLE.database]: text(database),
    [TABLE.owner]: text(owner),
    [TABLE.storage]: new Struct({
      [STORAGE.columns]: columnList(table.columns),
      [STORAGE.location]: text(table.location),
      [STORAGE.input]: text(input),
      [STORAGE.output]: text(output),
      [STORAGE.compressed]: bool(false),
      [STORAGE.buckets]: i32(table.buckets),
      [STORAGE.serde]: new Struct({ [SERDE.className]: text(serde), [SERDE.parameters]: textMap(parameters) }),
      [STORAGE_LISTS.bucketColumns]: texts([]),
      [STORAGE_LISTS.sortColumns]: structs([]),
      [STORAGE_LISTS.parameters]: textMap({}),
    }),
    [TABLE.partitionKeys]: columnList(table.partitionKeys),
    [TABLE.parameters]: textMap(table.parameters),
    [TABLE.type]: text(table.type),
  });
}

export function changedTable(
  table: Struct,
  { columns, parameters }: Pick<HiveTable, 'columns' | 'parameters'>,
): Struct {
  return table.with({
    [TABLE.storage]: table.struct(TABLE.storage).with({ [STORAGE.columns]: columnList(columns) }),
    [TABLE.parameters]: textMap(parameters),
  });
}

export function readPartition(partition: Struct): { location: string; parameters: Parameters } {
  const location = partition.struct(PARTITION.storage).text(STORAGE.location);
  return { location, parameters: partition.textMap(PARTITION.parameters) };
}

/** A partition that is stored as its table is now. It keeps the other fields of `old`. */
export function partitionOf(
  table: Struct,
  { values, location, parameters }: { values: readonly string[]; location: string; parameters: Parameters },
  old: Struct = new Struct(),
): Struct {
  return old.with({
    [PARTITION.values]: texts(values),
    [PARTITION.database]: text(table.text(TABLE.database)),
    [PARTITION.table]: text(table.text(TABLE.name)),
    [PARTITION.storage]: table.struct(TABLE.storage).with({ [STORAGE.location]: text(location) }),
    [PARTITION.parameters]: textMap(parameters),
  });
}

/** Spares the metastore a listing of the folder, whose result would replace our figures. */
export const KEEP_STATISTICS: Struct = new Struct({ 1: textMap({ DO_NOT_UPDATE_STATS: 'true' }) });
