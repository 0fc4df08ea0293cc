import type { RowBatch } from '../base/columns/index.js';
import { DELETE } from '../base/decoded.js';
import { toJsonText } from '../base/render.js';
import type { Schema, SqlType } from '../base/sql-type.js';
import type { Value } from '../base/value.js';
import { isBare } from '../formats/text/scalar-text.js';
import { parsePartitionPath } from '../route/partition-path.js';

/** Hive's and Flink's. The ledger does not record a name of the user's own, so that one is shown as text. */
const NULL_FOLDERS = ['__HIVE_DEFAULT_PARTITION__', '__DEFAULT_PARTITION__'];
const JSON_LITERAL = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:E[-+]?\d+)?|true|false)$/;

/** How one file's rows are shown. */
export interface RowShape {
  /** The file's own columns. */
  readonly schema: Schema;
  /** The table's columns. One that the file lacks is null. */
  readonly tableSchema: Schema;
  /** Whether the last column is the change kind. */
  readonly holdsChanges: boolean;
  /** The file's folder below the table, and the types of the columns that it names. */
  readonly folder: string;
  readonly partitionSchema: Schema;
}

const member = (name: string, json: string): string => `${JSON.stringify(name)}:${json}`;

function partitionJson(text: string, type: SqlType | undefined): string {
  if (NULL_FOLDERS.includes(text)) return 'null';
  // Flink names a DATE's folder by its epoch day.
  if (type?.kind === 'DATE' && /^-?\d+$/.test(text)) return toJsonText(Number(text), type);
  return type && isBare(type) && JSON_LITERAL.test(text) ? text : JSON.stringify(text);
}

function partitionMembers({ folder, partitionSchema, tableSchema }: RowShape): string[] {
  return parsePartitionPath(folder).flatMap(({ key, value }) => {
    // A bucketer's folders are not columns.
    if (key === '') return [];
    const field = partitionSchema.find(({ name }) => name.toLowerCase() === key.toLowerCase());
    const name = field?.name ?? key;
    return tableSchema.some((column) => column.name === name) ? [] : [member(name, partitionJson(value, field?.type))];
  });
}

/** Gives what renders a row as one line of JSON. */
export function rowRenderer(shape: RowShape): (rows: RowBatch, row: number) => string {
  const { schema, tableSchema, holdsChanges } = shape;
  const columns = tableSchema.map(({ name }) => {
    const index = schema.findIndex((field) => field.name === name);
    const isKind = holdsChanges && index === schema.length - 1;
    const render = (value: Value): string =>
      isKind ? (value === DELETE ? '"delete"' : '"insert"') : toJsonText(value, schema[index].type);
    return { lead: member(name, ''), index, render };
  });
  const partitions = partitionMembers(shape);
  return (rows, row) => {
    const members = columns.map(
      ({ lead, index, render }) => lead + (index < 0 ? 'null' : render(rows.columns[index].get(row))),
    );
    return `{${members.concat(partitions).join(',')}}`;
  };
}
