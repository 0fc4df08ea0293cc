// `npm run demo`: lands sample orders with connectors/orders.yaml, and shows the table.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../src/base/errors.js';
import { formatCount } from '../../src/observe/humanize.js';
import { runOk } from '../../test/support/cli.js';
import { uniqueName } from '../../test/support/cluster.js';
import { query } from '../../test/support/duckdb.js';
import { Table } from '../../test/support/table.js';
import { type Addresses, knownAddresses } from '../cluster/addresses.js';
import { missingPrograms, type ServiceName, startCluster } from '../cluster/cluster.js';
import { BAD_RECORDS, ORDER_COUNT, sampleRecords } from './sample.js';
import { heading, partitionTree, resultTable, show } from './show.js';
import { EXAMPLE, type Stage, stageOnDisk, stageOnServers, whyNoServers } from './stage.js';

const USAGE = `Usage: npm run demo [-- --local | --running]
  --local    Start no server: land a file in a local folder.
  --running  Use the servers of \`npm run cluster\`, or those that KAFKA_BROKERS, WEBHDFS_URL and REDIS_URL name.`;
const RECORDS = `${formatCount(ORDER_COUNT)} orders and ${BAD_RECORDS.length} bad records`;
const QUERY = 'SELECT hour, count(*) AS orders, sum(order_amount)::BIGINT AS amount FROM orders GROUP BY 1 ORDER BY 1';
const NO_REDIS = 'Going on without Redis: one replica does not need it.';

async function land({ jobFile, env }: Stage, note: string): Promise<void> {
  heading(`Running ${EXAMPLE} --until-end${note}`);
  show((await runOk(['run', jobFile, '--until-end'], { env })).stdout);
}

async function showTable({ name, tablePath }: Stage): Promise<void> {
  const table = new Table(tablePath, name);
  heading('The table');
  show(partitionTree(await table.files()));

  heading('Reading it with DuckDB');
  await query(`CREATE VIEW orders AS FROM ${await table.parquet()}`);
  show(`${QUERY}\n\n${resultTable(await query(QUERY))}`);
  const [{ rows, ids }] = await query('SELECT count(*)::INT AS rows, count(DISTINCT order_id)::INT AS ids FROM orders');
  if (rows !== ORDER_COUNT || ids !== ORDER_COUNT)
    throw new Error(`Expected ${ORDER_COUNT} orders, once each, and found ${rows} rows with ${ids} ids.`);
  show(`\n${formatCount(rows)} rows, ${formatCount(ids)} distinct ids: each order landed once.`);
}

async function demoOnServers(addresses: Addresses, name: string): Promise<void> {
  heading(`Producing ${RECORDS} to the topic ${name}`);
  const stage = await stageOnServers(addresses, name, sampleRecords());
  await land(stage, '');
  await showTable(stage);
}

async function demoOnDisk(): Promise<void> {
  heading(`Writing ${RECORDS} to a JSON-lines file`);
  const stage = stageOnDisk(sampleRecords());
  await land(stage, ', from that file to a local folder');
  await showTable(stage);
  heading('Try next');
  show(`npm start -- verify ${stage.jobFile}\nnpm start -- cat ${stage.tablePath} --rejects`);
}

function fallBack(reason: string): Promise<void> {
  console.log(`${reason}\nThe same pipeline will run from a file to a local folder.`);
  return demoOnDisk();
}

function saveLog(text: string): string {
  const path = join(mkdtempSync(join(tmpdir(), 'kafka-hdfs-sink-demo-')), 'servers.log');
  writeFileSync(path, text);
  return path;
}

async function demoOnOwnServers(): Promise<void> {
  const obstacle = whyNoServers();
  if (obstacle) return fallBack(obstacle);
  const hasRedis = missingPrograms('redis').length === 0;
  if (!hasRedis) console.log(`redis-server is missing. ${NO_REDIS}`);
  heading(`Starting ${hasRedis ? 'Kafka, HDFS and Redis' : 'Kafka and HDFS'} on 127.0.0.1`);
  const names: ServiceName[] = hasRedis ? ['kafka', 'hdfs', 'redis'] : ['kafka', 'hdfs'];
  const cluster = await startCluster(names).catch(messageOf);
  if (typeof cluster === 'string') return fallBack(`The servers did not start. The cause is in ${saveLog(cluster)}`);
  await demoOnServers(cluster.addresses, 'orders').finally(cluster.stop);
  heading('The servers are stopped and their data deleted. Try next');
  show('npm run cluster                                     keeps such servers up');
  show('npm start -- init --brokers HOST:PORT --topic NAME  writes a connector for your own topic');
}

/** Only on request: addresses that happen to be in the environment may be those of production. */
function demoOnRunningServers(): Promise<void> {
  const addresses = knownAddresses();
  if (!addresses.KAFKA_BROKERS || !addresses.WEBHDFS_URL)
    throw new Error('--running needs `npm run cluster` in another terminal, or KAFKA_BROKERS and WEBHDFS_URL.');
  if (!addresses.REDIS_URL) console.log(`REDIS_URL is not set. ${NO_REDIS}`);
  return demoOnServers(addresses, uniqueName('demo'));
}

function chosenDemo(): () => Promise<void> {
  try {
    const flag = { type: 'boolean' } as const;
    const { local, running, help } = parseArgs({ options: { local: flag, running: flag, help: flag } }).values;
    if (help) return async () => console.log(USAGE);
    if (local) return demoOnDisk;
    return running ? demoOnRunningServers : demoOnOwnServers;
  } catch (error) {
    console.error(`${messageOf(error)}\n${USAGE}`);
    process.exit(2);
  }
}

// The exit handlers kill the servers and the job, and delete their data.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
// These would send the job to the user's own servers.
for (const name of Object.keys(process.env)) if (name.startsWith('KAFKA_HDFS_SINK_')) delete process.env[name];

try {
  await chosenDemo()();
} catch (error) {
  console.error(`\nThe demo failed: ${messageOf(error)}`);
  process.exit(1);
}
