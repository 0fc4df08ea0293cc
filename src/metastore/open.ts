import { invariant, SinkError } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { clientSettings } from '../storage/hadoop/client-settings.js';
import { MetastoreClient } from './client.js';
import { folderWithin, isOurLocation } from './location.js';
import { changedTable, KEEP_STATISTICS, partitionOf, readPartition, readTable } from './objects.js';
import { type PartitionFigures, partitionValues, withStatistics } from './partitions.js';
import { TableKeeper } from './table.js';
import { mismatch, planChange, type TableSchemas, type WantedTable, wantedTable } from './table-plan.js';
import { bool, i16, type Struct, texts } from './thrift.js';

const PARTITIONS_PER_CALL = 300;
const ALL = -1;

export interface TableCheck {
  readonly exists: boolean;
  readonly location: string;
  /** What `ensureTable` would do, as phrases such as `create the table`. */
  readonly steps: readonly string[];
}

/** A connector's Hive table. Every method may be repeated, and may run in several replicas at once. */
export class Metastore {
  private wanted: WantedTable | undefined;

  constructor(
    private readonly connector: Connector,
    private readonly client: MetastoreClient,
    private readonly table: TableKeeper,
  ) {}

  /** Changes nothing. It throws where `ensureTable` would refuse. */
  async checkTable(schemas: TableSchemas): Promise<TableCheck> {
    const wanted = wantedTable(this.connector, schemas);
    const found = await this.table.get();
    if (!found)
      return { exists: false, location: (await this.table.draft(wanted)).location, steps: ['create the table'] };
    const table = readTable(found);
    return { exists: true, location: table.location, steps: planChange(table, wanted, this.connector).steps };
  }

  /** Creates the table, or adds and widens its columns. */
  async ensureTable(schemas: TableSchemas): Promise<void> {
    this.wanted = wantedTable(this.connector, schemas);
    await this.table.ensure(this.wanted);
  }

  /** Adds or updates a partition. It first puts back any column that a racing change has dropped. */
  async publishPartition(figures: PartitionFigures): Promise<void> {
    invariant(this.wanted, 'A partition was published before its table');
    const table = await this.table.ensure(this.wanted);
    if (figures.bucket === '') {
      const { columns, parameters } = readTable(table);
      const counted = withStatistics(parameters, this.connector.name, figures);
      return this.table.alter(changedTable(table, { columns, parameters: counted }));
    }
    // If another replica adds it first, the second try finds it.
    if (await this.putPartition(table, figures).catch(() => false)) return;
    if (await this.putPartition(table, figures)) return;
    throw new SinkError('METASTORE_UNAVAILABLE', 'Hive says that the partition both exists and is missing', {
      place: figures.bucket,
      fix: 'Look for a partition whose name differs only in case.',
    });
  }

  /** Removes it from Hive and leaves its files. A partition or table that is absent is no fault. */
  async dropPartition(bucket: string): Promise<void> {
    const found = await this.table.get();
    if (!found || bucket === '') return;
    const { partitionKeys, location } = readTable(found);
    if (!isOurLocation(location, this.connector.sink)) return;
    const values = texts(partitionValues(bucket, partitionKeys, this.connector.sink));
    const partition = await this.client.call('get_partition', ...this.table.names, values);
    if (!partition || folderWithin(location, readPartition(partition.struct(0)).location) !== bucket) return;
    await this.client.call('drop_partition', ...this.table.names, values, bool(false));
  }

  /** The folders of the partitions that lie within the table's own. */
  async listPartitions(): Promise<string[]> {
    const found = await this.table.get();
    const table = found && readTable(found);
    if (!table?.partitionKeys.length) return [];
    const names = (await this.client.call('get_partition_names', ...this.table.names, i16(ALL)))?.texts(0) ?? [];
    const buckets: string[] = [];
    for (let from = 0; from < names.length; from += PARTITIONS_PER_CALL) {
      const some = texts(names.slice(from, from + PARTITIONS_PER_CALL));
      const partitions = (await this.client.call('get_partitions_by_names', ...this.table.names, some))?.structs(0);
      buckets.push(
        ...(partitions ?? []).flatMap((it) => folderWithin(table.location, readPartition(it).location) ?? []),
      );
    }
    return buckets.sort();
  }

  async close(): Promise<void> {
    this.client.close();
  }

  private async putPartition(table: Struct, figures: PartitionFigures): Promise<boolean> {
    const { connector, client } = this;
    const { names } = this.table;
    const { partitionKeys, location: tableAt } = readTable(table);
    const values = partitionValues(figures.bucket, partitionKeys, connector.sink);
    const found = (await client.call('get_partition', ...names, texts(values)))?.struct(0);
    const old = found ? readPartition(found) : { location: `${tableAt}/${figures.bucket}`, parameters: {} };
    if (folderWithin(tableAt, old.location) !== figures.bucket) {
      const cause = `its partition ${figures.bucket} is at ${old.location}, where readers would miss the job's rows`;
      throw mismatch(connector, cause, "Move those files to the table's folder, and drop the partition in Hive.");
    }
    const parameters = withStatistics(old.parameters, connector.name, figures);
    const partition = partitionOf(table, { values, location: old.location, parameters }, found);
    const answer = found
      ? await client.call('alter_partition_with_environment_context', ...names, partition, KEEP_STATISTICS)
      : await client.call('add_partition', partition);
    return answer !== undefined;
  }
}

/** It connects at the first call, so a metastore that is away does not stop a job from starting. */
export async function openMetastore(connector: Connector, log: Logger): Promise<Metastore> {
  const { sink } = connector;
  const { metastore } = sink;
  invariant(metastore, 'The job names no metastore');
  const hdfs = clientSettings(sink, sink.hadoopConfig ?? {}, process.env);
  const login = metastore.kerberos ?? hdfs.kerberos;
  const user = (metastore.principal && login.principal?.split(/[/@]/)[0]) || hdfs.user;
  const [name, database = 'default'] = metastore.table.toLowerCase().split('.').reverse();
  const client = new MetastoreClient({ ...metastore, kerberos: login }, user, log);
  return new Metastore(connector, client, new TableKeeper(client, { database, name }, { connector, user, log }));
}
