import { formatType, type Schema } from '../../base/sql-type.js';
import type { Expression } from '../../sql/ast.js';
import { SqlError } from '../../sql/error.js';
import { readHdfsTable } from '../chunjun/hdfs-writer.js';
import { type Options, refusal } from '../options.js';
import { type Catalog, selectAll, withHints } from './catalog.js';
import type { Context } from './context.js';
import { readFilesystemOptions } from './filesystem-table.js';
import { readColumns, readKafkaOptions } from './kafka-table.js';
import { readOverwrite } from './overwrite.js';
import {
  type Assignment,
  assign,
  castStatics,
  notNullConditions,
  physicalColumns,
  project,
  setFilter,
} from './projection.js';
import { dropsNullRows, readSession } from './session.js';
import type { Insert, Table } from './statements.js';

export const FILE_CONNECTORS = ['filesystem', 'filesystem-inlong', 'filesystem-x', 'hdfs-x'];

const CHANGE_FORMATS: readonly unknown[] = ['debezium-json', 'canal-json'];

function readSinkOptions(sink: Table, context: Context): void {
  const options = context.options(sink.properties, sink.name.span);
  const connector = options.require('connector', 'filesystem');
  const kind = connector.value.trim().toLowerCase();
  if (!FILE_CONNECTORS.includes(kind)) {
    const fix = 'Insert into a filesystem, filesystem-inlong or hdfs-x table.';
    throw refusal(connector, `rows cannot be written to "${connector.value}"`, fix);
  }
  context.draft.locate('sink', context.origin(sink.name.span, sink.name.text));
  const [partition] = sink.partitionedBy;
  if (kind !== 'hdfs-x') readFilesystemOptions(options, partition !== undefined, context);
  else if (!partition) readHdfsTable(options, context.draft, context.processZone);
  else throw new SqlError('hdfs-x has no partitions', partition.span, "Use 'connector' = 'filesystem'.");
}

/** A table that is taken over in place would hold both encodings, so its owner must hear of it. */
function warnOfInstants(sink: Table, context: Context): void {
  if (!context.draft.get('sink.parquet.shiftTimestamps')) return;
  const column = physicalColumns(sink).find(({ type }) => formatType(type).includes('TIMESTAMP_LTZ'));
  if (!column) return;
  const text = `the true instant is stored, where Flink shifts it by ${context.processZone}. Do not mix the two in one table.`;
  context.notices.add(text, context.origin(column.name.span, column.name.text));
}

interface Rows {
  readonly schema: Schema;
  readonly values: Assignment;
  readonly filters: readonly Expression[];
}

function land({ schema, values, filters }: Rows, sink: Table, settings: Options, context: Context): void {
  readSession(settings, context);
  readSinkOptions(sink, context);
  project(values, sink, schema, context);
  warnOfInstants(sink, context);
  const notNull = notNullConditions(values, sink);
  const drops = dropsNullRows(settings);
  setFilter(drops ? [...filters, ...notNull] : filters, schema, context);
  if (notNull.length > 0 && !drops) {
    const origin = context.origin(sink.name.span, sink.name.text);
    context.notices.add('a null in a NOT NULL column is written, where Flink would stop.', origin);
  }
  // Flink takes any key in SET, and the ones that bear on the data have been read.
  settings.tuning(/^/);
}

export function translateInsert(insert: Insert, catalog: Catalog, settings: Options, context: Context): void {
  const sink = withHints(catalog.table(insert.table), insert.hints);
  const selection = catalog.select(insert.query);
  const { table, filters } = selection;
  const schema = readColumns(table, context);
  readKafkaOptions(context.options(table.properties, table.name.span), context);
  land({ schema, filters, values: assign(castStatics(insert, sink), sink, selection) }, sink, settings, context);
  if (insert.overwrite) readOverwrite(insert, sink, context);

  const [from, to] = [context.draft.get('source.format'), context.draft.get('sink.format')];
  if (CHANGE_FORMATS.includes(from) && !CHANGE_FORMATS.includes(to)) {
    const fix = "Write 'debezium-json' or 'canal-json', or use a YAML job with an `operation` metadata column.";
    throw new SqlError(`${from} gives updates and deletes, which ${to} files cannot hold`, insert.span, fix);
  }
}

/** A file with only a sink table: each record is a JSON object with the table's columns, partitions included. */
export function translateLoneSink(sink: Table, settings: Options, context: Context): void {
  const schema = readColumns(sink, context);
  const values = new Map(selectAll(sink).outputs.map(({ name, expression }) => [name, expression]));
  land({ schema, values, filters: [] }, sink, settings, context);
  const { draft, notices } = context;
  const format = draft.get('sink.format');
  draft.set('source.format', format === 'raw' && schema.length === 1 ? 'raw' : 'json');
  draft.set('source.conversion', 'flink');
  notices.add(
    `The file has only a sink table, so the topic's records are read as ${draft.get('source.format')} with its ` +
      'columns, from the earliest offset.',
  );
}
