import { randomBytes } from 'node:crypto';
import { knownAddresses } from '../../tools/cluster/addresses.js';
import { findProgram } from '../../tools/cluster/host.js';

const addresses = knownAddresses();

// Each is empty when that server is not there. Guard its tests with `needs`.
/** host:port, or several joined by commas. */
export const KAFKA_BROKERS = addresses.KAFKA_BROKERS ?? '';
/** webhdfs://host:port */
export const WEBHDFS_URL = addresses.WEBHDFS_URL ?? '';
/** hdfs://host:port, for Java clients. */
export const HDFS_URL = addresses.HDFS_URL ?? '';
export const REDIS_URL = addresses.REDIS_URL ?? '';
export const METASTORE_URI = addresses.METASTORE_URI ?? '';

const SERVERS = { kafka: KAFKA_BROKERS, hdfs: WEBHDFS_URL, redis: REDIS_URL, metastore: METASTORE_URI };

const PROGRAMS = {
  java: ['java', 'mvn'],
  'redis-server': ['redis-server'],
  kerberos: ['krb5kdc', 'kdb5_util', 'kadmin.local', 'kinit'],
  curl: ['curl'],
  chromium: ['chromium'],
  openssl: ['openssl'],
  promtool: ['promtool'],
};

/** A server of the standard cluster, or programs on this machine. */
export type Need = keyof typeof SERVERS | keyof typeof PROGRAMS;

function lack(need: Need): string[] {
  if (need in SERVERS) return SERVERS[need as keyof typeof SERVERS] ? [] : [`a ${need} server (npm run cluster)`];
  return PROGRAMS[need as keyof typeof PROGRAMS].filter((program) => !findProgram(program));
}

/**
 * Options for a test or suite: `describe('…', needs('kafka', 'hdfs'), …)`.
 * When something is missing, the tests are skipped with a notice. In CI that is a failure.
 */
export function needs(...all: Need[]): { skip: string | false } {
  const missing = all.flatMap(lack);
  if (missing.length === 0) return { skip: false };
  const reason = `needs ${missing.join(', ')}`;
  if (process.env.CI === 'true') throw new Error(`This test ${reason}, and CI skips nothing.`);
  console.error(`SKIPPED: ${process.argv[1]} ${reason}`);
  return { skip: reason };
}

/** A name that no other test uses. It is valid for a topic, a group, a connector, a folder and a Hive table. */
export function uniqueName(prefix = 'test'): string {
  return `${prefix}_${randomBytes(5).toString('hex')}`;
}

/** The URL of a new folder on the standard cluster's HDFS. */
export function uniqueHdfsPath(prefix = 'test'): string {
  return `${WEBHDFS_URL}/${uniqueName('tests')}/${uniqueName(prefix)}`;
}
