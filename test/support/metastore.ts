import { silentLogger } from '../../src/base/runtime.js';
import type { Schema } from '../../src/base/sql-type.js';
import { connectorSchema } from '../../src/config/schema/connector.js';
import { MetastoreClient } from '../../src/metastore/client.js';
import { formatHiveType } from '../../src/metastore/hive-type.js';
import { readPartition, readTable } from '../../src/metastore/objects.js';
import { openMetastore } from '../../src/metastore/open.js';
import { TableKeeper } from '../../src/metastore/table.js';
import { texts } from '../../src/metastore/thrift.js';
import { parseType } from '../../src/sql/type-parser.js';
import { scratchFolder } from './cli.js';
import { uniqueName } from './cluster.js';

type Columns = Record<string, string>;

const schemaOf = (columns: Columns): Schema =>
  Object.entries(columns).map(([name, type]) => ({ name, type: parseType(type) }));

export function schemas(files: Columns, partitions: Columns = { dt: 'STRING' }) {
  return { fileSchema: schemaOf(files), partitionSchema: schemaOf(partitions) };
}

export function connectorWith(sink: object, top: object = {}) {
  return connectorSchema.parse({ name: 'orders', source: { brokers: ['unused:1'], topics: ['t'] }, sink, ...top });
}

/** A new table's name and folder, and ways to open it and to look at what the metastore holds. */
export function hiveTable(settings: object, path = scratchFolder()) {
  const name = uniqueName();
  const metastore = { table: name, ...settings };
  const connector = connectorWith({ path, metastore });
  const client = new MetastoreClient(connector.sink.metastore as never, 'hdfs', silentLogger);
  const keeper = new TableKeeper(client, { database: 'default', name }, { connector, user: 'hdfs', log: silentLogger });
  const read = async () => readTable((await keeper.get()) as never);
  return {
    name,
    path,
    client,
    keeper,
    read,
    open: (sink: object = {}, top: object = {}) =>
      openMetastore(connectorWith({ path, user: 'hdfs', metastore, ...sink }, top), silentLogger),
    columns: async () => (await read()).columns.map((column) => `${column.name} ${formatHiveType(column.type)}`),
    async partition(...values: string[]) {
      const answer = await client.call('get_partition', ...keeper.names, texts(values));
      return answer && readPartition(answer.struct(0));
    },
  };
}
