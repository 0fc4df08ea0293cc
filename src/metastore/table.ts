import { SinkError } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { type MetastoreClient, TYPE_CHECK } from './client.js';
import { newLocation } from './location.js';
import { changedTable, type HiveTable, KEEP_STATISTICS, newTable, readTable, type TableName } from './objects.js';
import { mismatch, planChange, type TableChange, type WantedTable } from './table-plan.js';
import { Struct, text, type Value } from './thrift.js';

/** How often a change is made again after others have overwritten or overtaken it. */
const MAX_ROUNDS = 6;

/** One Hive table's definition. */
export class TableKeeper {
  /** The database and the table, as most calls begin. */
  readonly names: Value[];

  constructor(
    private readonly client: MetastoreClient,
    private readonly table: TableName,
    private readonly context: { connector: Connector; user: string; log: Logger },
  ) {
    this.names = [text(table.database), text(table.name)];
  }

  async get(): Promise<Struct | undefined> {
    const request = new Struct({ 1: this.names[0], 2: this.names[1] });
    return (await this.client.call('get_table_req', request))?.struct(0).struct(1);
  }

  async alter(table: Struct): Promise<void> {
    await this.client.call('alter_table_with_environment_context', ...this.names, table, KEEP_STATISTICS);
  }

  /** Hive replaces a table whole and has no lock for it. So a change counts only once it has been read back. */
  async ensure(wanted: WantedTable): Promise<Struct> {
    const { connector, log } = this.context;
    let failure: unknown;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const table = await this.get();
      const change = table && planChange(readTable(table), wanted, connector);
      if (table && change?.steps.length === 0) return table;
      const write = table && change ? this.change(table, change) : this.create(await this.draft(wanted));
      // The loser of a race gets an error of the metastore's database, and finds the work done in the next round.
      failure = await write.catch((error: unknown) => error);
      if (change && !failure) log.info('Changed the Hive table', { table: this.fullName, changes: change.steps });
    }
    const details = { place: this.fullName, fix: 'Look for another job that sets its columns.' };
    throw failure ?? new SinkError('METASTORE_UNAVAILABLE', 'The Hive table keeps losing its new columns', details);
  }

  /** The table as it would be created. */
  async draft({ storage, parameters, columns, partitionKeys }: WantedTable): Promise<HiveTable> {
    const { connector } = this.context;
    const database = await this.client.call('get_database', this.names[0]);
    if (!database) {
      const { database: name } = this.table;
      throw mismatch(connector, `there is no database ${name}`, `Correct the name, or run CREATE DATABASE ${name}.`);
    }
    if (!storage) {
      throw mismatch(
        connector,
        'it is missing, and the SerDe of a custom format is unknown',
        'Create it in Hive first.',
      );
    }
    const location = newLocation(connector.sink, database.struct(0).text(3));
    const external = { type: 'EXTERNAL_TABLE', parameters: { EXTERNAL: 'TRUE', ...parameters } };
    return { ...external, location, columns, partitionKeys, storage, buckets: -1 };
  }

  private get fullName(): string {
    return `${this.table.database}.${this.table.name}`;
  }

  private async change(table: Struct, change: TableChange): Promise<void> {
    // From Hive 3 on, a client may set this for its own connection.
    if (change.widensNested) await this.client.call('setMetaConf', text(TYPE_CHECK), text('false'));
    await this.alter(changedTable(table, change));
  }

  private async create(table: HiveTable): Promise<void> {
    const { user, log } = this.context;
    if (!(await this.client.call('create_table', newTable(this.table, user, table)))) return;
    const fields = { table: this.fullName, location: table.location };
    log.info('Created the Hive table', fields);
    if (/^s?webhdfs:/.test(table.location)) {
      const advice = "set the table's location and `sink.metastore.location` to its hdfs:// address";
      log.warn(`Engines will read the table through WebHDFS, which is slower. To change that, ${advice}`, fields);
    }
  }
}
