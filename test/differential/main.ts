// `npm run differential [-- part-of-a-name ...]`: runs SQL jobs on Flink and here, and compares the tables.
import { after } from 'node:test';
import { knownAddresses } from '../../tools/cluster/addresses.js';
import { startCluster } from '../../tools/cluster/cluster.js';
import { JOBS } from './jobs.js';

const wanted = process.argv.slice(2);
const jobs = JOBS.filter(({ name }) => wanted.length === 0 || wanted.some((part) => name.includes(part)));
if (jobs.length === 0) {
  console.error(`No job has such a name. The jobs are:\n${JOBS.map(({ name }) => `  ${name}`).join('\n')}`);
  process.exit(2);
}

// The exit handlers kill the broker and delete its data.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const cluster = knownAddresses().KAFKA_BROKERS ? undefined : await startCluster(['kafka']);
Object.assign(process.env, cluster?.addresses);
// The test helpers read the addresses when they load.
const { compareWithFlink } = await import('./compare.js');
compareWithFlink(jobs);
after(() => cluster?.stop());
