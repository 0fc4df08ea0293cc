import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Replica } from '../replica/replica.js';
import { addressText, parseHttpAddress } from './address.js';
import { listen } from './server.js';
import { Watch } from './watch.js';

const SAMPLE_MS = { least: 1000, most: 10_000 };

/** One address, which the connectors of a process may share. One that has failed stays listed. */
interface Site {
  readonly watches: Map<string, Watch>;
  running: number;
  server?: Promise<Server>;
}

const sites = new Map<string, Site>();

/** As `replica.run()`, serving metrics, health and the status page at the connector's `http` address meanwhile. */
export async function runWithHttp(replica: Replica): Promise<void> {
  const { connector, runtime } = replica.parts;
  const address = parseHttpAddress(connector.http ?? '');
  const site = sites.get(addressText(address)) ?? { watches: new Map<string, Watch>(), running: 0 };
  sites.set(addressText(address), site);
  const watch = new Watch(replica);
  site.watches.set(connector.name, watch);
  site.running++;
  site.server ??= listen(address, site.watches);
  const interval = Math.min(SAMPLE_MS.most, Math.max(SAMPLE_MS.least, connector.checkpoint.interval));
  const sampler = setInterval(() => watch.sample(), interval);
  try {
    const { port } = (await site.server).address() as AddressInfo;
    runtime.log.info('Serving the status page', { url: `http://${addressText({ ...address, port })}/` });
    await replica.run();
    watch.end();
  } catch (error) {
    watch.end({ error });
    throw error;
  } finally {
    clearInterval(sampler);
    if (--site.running === 0) await close(site);
  }
}

async function close(site: Site): Promise<void> {
  const listening = site.server;
  site.server = undefined;
  const server = await listening?.catch(() => undefined);
  server?.close();
  server?.closeAllConnections();
}
