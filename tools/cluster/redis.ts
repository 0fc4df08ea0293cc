import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { choosePort, LOOPBACK, type Placement } from './host.js';
import { Server } from './server.js';

export interface RedisOptions {
  /** More lines for its configuration file. It keeps nothing across a restart unless these say so. */
  config?: string[];
  /** Serve TLS alone, with these PEM files. Clients need a certificate too, unless `config` says otherwise. */
  tls?: { ca: string; cert: string; key: string };
  isSentinel?: boolean;
}

export interface Redis {
  url: string;
  port: number;
  server: Server;
}

function listening(port: number, tls: RedisOptions['tls']): string[] {
  if (tls === undefined) return [`port ${port}`];
  const files = [`tls-ca-cert-file "${tls.ca}"`, `tls-cert-file "${tls.cert}"`, `tls-key-file "${tls.key}"`];
  return ['port 0', `tls-port ${port}`, 'tls-replication yes', 'tls-cluster yes', ...files];
}

export async function startRedis(options: Placement & RedisOptions): Promise<Redis> {
  const { folder, tls, isSentinel } = options;
  const port = await choosePort(options, 6379);
  await mkdir(folder, { recursive: true });
  const file = join(folder, 'redis.conf');
  const lines = [`bind ${LOOPBACK}`, 'save ""', ...listening(port, tls), ...(options.config ?? [])];
  await writeFile(file, `${lines.join('\n')}\n`);
  const command = { program: 'redis-server', args: isSentinel ? [file, '--sentinel'] : [file] };
  const server = new Server('redis', folder, command, (output) => /Ready to accept connections|\+monitor/.test(output));
  await server.start();
  return { url: `${tls ? 'rediss' : 'redis'}://${LOOPBACK}:${port}`, port, server };
}
