// `npm test [-- part-of-a-path ...]`: isolated tests with the unit tests beside them, then integration tests on one cluster.
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { run } from 'node:test';
import { spec, type TestEvent } from 'node:test/reporters';
import { fileURLToPath } from 'node:url';
import { knownAddresses } from '../tools/cluster/addresses.js';
import { runnableServices, startCluster } from '../tools/cluster/cluster.js';

const FILE_TIMEOUT_MS = 10 * 60_000;
/** Integration tests wait for servers much of the time. */
const INTEGRATION_AT_ONCE = 3;

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const filters = process.argv.slice(2).map((filter) => filter.replace(/^\.\//, ''));
const selected = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((path) => join('test', path))
  .filter((path) => path.endsWith('.test.ts') && (filters.length === 0 || filters.some((part) => path.includes(part))))
  .sort();

const results = { passed: [] as string[], failed: [] as string[], skipped: [] as string[] };

async function* counted(events: AsyncIterable<TestEvent>): AsyncIterable<TestEvent> {
  for await (const event of events) {
    yield event;
    if (event.type !== 'test:pass' && event.type !== 'test:fail') continue;
    const { name, file = '', skip, todo, details } = event.data;
    const title = `${relative('.', file)}: ${name}`;
    if (skip || todo) results.skipped.push(typeof skip === 'string' ? `${title} (${skip})` : title);
    else if (event.type === 'test:fail') {
      // A suite or file counts only if it fails by itself, as when a hook throws.
      if ((event.data.details.error as { failureType?: string }).failureType !== 'subtestsFailed')
        results.failed.push(title);
    } else if (details.type !== 'suite') results.passed.push(title);
  }
}

/** The report is shown once `turn` has resolved, so that two groups can run side by side. */
async function runFiles(title: string, files: string[], concurrency: number, turn?: Promise<void>): Promise<void> {
  if (files.length === 0) return;
  const held: string[] = [];
  const show = (text: string) => (turn ? held.push(text) : process.stdout.write(text));
  show(`\n== ${title}: ${files.length} files\n`);
  await pipeline(run({ files, concurrency, timeout: FILE_TIMEOUT_MS }), counted, new spec(), async (report) => {
    for await (const text of report) show(text);
  });
  await turn;
  process.stdout.write(held.join(''));
}

/** Runs `work` with the servers' addresses in the environment. Servers that are already given are used as they are. */
async function withCluster(work: () => Promise<void>): Promise<void> {
  if (Object.keys(knownAddresses()).length > 0) return work();
  const names = runnableServices();
  console.log(`\n== Starting ${names.join(', ') || 'no server'}`);
  const cluster = await startCluster(names).catch((error) => {
    console.error(error.message);
    results.failed.push('The cluster did not start');
  });
  Object.assign(process.env, cluster?.addresses);
  await work();
  for (const name of Object.keys(cluster?.addresses ?? {})) delete process.env[name];
  await cluster?.stop();
}

// The exit handlers kill the servers and delete their data.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const integration = selected.filter((path) => path.startsWith('test/integration/'));
const isolated = selected.filter((path) => path.startsWith('test/isolated/'));
const unit = selected.filter((path) => !integration.includes(path) && !isolated.includes(path));
const unitRun = runFiles('Unit tests', unit, isolated.length > 0 ? 1 : 2);
await runFiles('Isolated tests', isolated, 1, unitRun);
await unitRun;
if (integration.length > 0) await withCluster(() => runFiles('Integration tests', integration, INTEGRATION_AT_ONCE));

console.log();
if (selected.length === 0) console.log(`No test file's path holds ${filters.join(' or ')}`);
for (const title of results.skipped) console.log(`SKIPPED ${title}`);
for (const title of results.failed) console.log(`FAILED ${title}`);
console.log(`${results.passed.length} passed, ${results.failed.length} failed, ${results.skipped.length} skipped`);
process.exitCode = results.failed.length > 0 || selected.length === 0 ? 1 : 0;
