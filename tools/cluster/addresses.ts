import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ADDRESS_NAMES = ['KAFKA_BROKERS', 'WEBHDFS_URL', 'HDFS_URL', 'REDIS_URL', 'METASTORE_URI'] as const;

/** Where the servers are, by the names of the environment variables that tests read. */
export type Addresses = Partial<Record<(typeof ADDRESS_NAMES)[number], string>>;

export const addressesFile = fileURLToPath(new URL('../../.cache/cluster.json', import.meta.url));

/** Tells tests about this process's servers, until it ends. */
export function publishAddresses(addresses: Addresses): void {
  mkdirSync(dirname(addressesFile), { recursive: true });
  writeFileSync(addressesFile, JSON.stringify({ pid: process.pid, addresses }, null, 2));
  process.on('exit', () => rmSync(addressesFile, { force: true }));
}

function published(): Addresses {
  try {
    const { pid, addresses } = JSON.parse(readFileSync(addressesFile, 'utf8'));
    // Throws if the file's writer was killed.
    process.kill(pid, 0);
    return addresses;
  } catch {
    return {};
  }
}

/** Those in the environment if it has any, or else those of a running `npm run cluster`. */
export function knownAddresses(): Addresses {
  const given = ADDRESS_NAMES.filter((name) => process.env[name]);
  return given.length > 0 ? Object.fromEntries(given.map((name) => [name, process.env[name]])) : published();
}
