import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { asJson, orders } from '../../../tools/sample/orders.js';
import { ROOT, scratchFolder } from '../../support/cli.js';
import { KAFKA_BROKERS, needs, REDIS_URL, uniqueHdfsPath, uniqueName } from '../../support/cluster.js';
import { query } from '../../support/duckdb.js';
import { kafka } from '../../support/kafka.js';
import { pathWithOnly } from '../../support/narrow-path.js';
import { Table } from '../../support/table.js';

const ORDERS = 5000;
const NOT_IN_A_CLONE = ['.git', '.cache', 'node_modules', 'dist'];
const PACKAGE = 'node_modules/kafka-hdfs-sink';
const TIMEOUT_MS = 400_000;

/** What a TypeScript user would write. It ends only if the library leaves nothing open. */
const PROGRAM = `
import { loadConnector, startConnector, type BucketerFunction, type ConnectorInput } from 'kafka-hdfs-sink';
export const bucket: BucketerFunction = (_row, { topic }) => topic;
// @ts-expect-error The keys have types.
export const wrong: Partial<ConnectorInput> = { parallelism: 'two' };

const connector = await loadConnector('${PACKAGE}/connectors/orders.yaml', { overrides: { parallelism: 2, http: '0' } });
const ignore = () => {};
let page: Promise<string> | undefined;
const info = (_message: string, fields?: Record<string, unknown>) => {
  if (fields?.url) page = fetch(String(fields.url)).then((response) => response.text());
};
const log = { debug: ignore, info, warn: console.error, error: console.error };
const { rows } = await startConnector(connector, { untilEnd: true, log }).done;
console.log(JSON.stringify({ rows, hasPage: (await page)?.includes('</style>') }));
`;

// `npm test` tells its children about this checkout, and a user's shell would not.
const userEnv = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(?!config_)|npm_config_local_prefix)/.test(name),
);
const ENV = {
  ...Object.fromEntries(userEnv),
  // What npm and git need, and no compiler, make or Python.
  PATH: pathWithOnly('npm', 'git', 'sh', 'basename', 'sed', 'uname'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  // Without it, `kerberos` would download a binary where it can, and so not be missing.
  npm_config_build_from_source: 'true',
};

async function run(cwd: string, [program, ...args]: string[], env = {}): Promise<string> {
  const options = { cwd, env: { ...ENV, ...env }, timeout: TIMEOUT_MS };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** The working tree as a new clone would have it, whatever state the checkout's own repository is in. */
function copyOfSources(): string {
  const folder = scratchFolder();
  for (const name of readdirSync(ROOT).filter((name) => !NOT_IN_A_CLONE.includes(name)))
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  return folder;
}

async function installInNewProject(spec: string): Promise<string> {
  const project = scratchFolder();
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  await run(project, ['npm', 'install', spec]);
  for (const path of ['connector.schema.json', 'deploy/alerts.yml', 'docs/reference.md'])
    assert.ok(existsSync(join(project, PACKAGE, path)), path);
  return project;
}

describe('the installed package', needs('kafka', 'hdfs', 'redis'), () => {
  const topic = uniqueName('install');
  before(async () => kafka.produce(await kafka.createTopic(topic, 4), asJson(orders(ORDERS, 3))));

  /** Gives `land` the variables of connectors/orders.yaml, and checks the table afterwards. */
  async function checkJob(land: (env: object) => Promise<void>): Promise<void> {
    const table = new Table(uniqueHdfsPath('install'), uniqueName('install'));
    await land({
      KAFKA_BROKERS,
      REDIS_URL,
      KAFKA_TOPIC: topic,
      TABLE_PATH: table.path,
      CONNECTOR_NAME: table.connector,
    });
    const counts = `SELECT count(*)::INT AS rows, count(DISTINCT order_id)::INT AS ids FROM ${await table.parquet()}`;
    assert.deepEqual(await query(counts), [{ rows: ORDERS, ids: ORDERS }]);
    assert.equal((await table.markers()).size, 2);
  }

  it('from npm pack, is a library that TypeScript compiles against and that runs the main job', async () => {
    const sources = copyOfSources();
    symlinkSync(join(ROOT, 'node_modules'), join(sources, 'node_modules'));
    await run(sources, ['npm', 'pack']);
    const { name, version } = JSON.parse(readFileSync(join(sources, 'package.json'), 'utf8'));
    const project = await installInNewProject(join(sources, `${name}-${version}.tgz`));
    assert.equal(await run(project, [`node_modules/.bin/${name}`, '--version']), `${version}\n`);

    writeFileSync(join(project, 'main.ts'), PROGRAM);
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node', '--lib', 'es2023'];
    await run(project, [join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', ...types, 'main.ts']);
    await checkJob(async (env) => {
      assert.deepEqual(JSON.parse(await run(project, ['node', 'main.js'], env)), { rows: ORDERS, hasPage: true });
    });
  });

  it('from a git URL, is a command that runs the main job', async () => {
    const sources = copyOfSources();
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Sources']])
      await run(sources, ['git', ...args]);
    const project = await installInNewProject(`git+${pathToFileURL(sources)}`);
    const args = ['run', `${PACKAGE}/connectors/orders.yaml`, '--until-end', '--parallelism', '2'];
    await checkJob(async (env) => {
      assert.match(await run(project, ['node_modules/.bin/kafka-hdfs-sink', ...args], env), /landed 5,000 rows/);
    });
  });
});
