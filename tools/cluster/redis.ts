import { mkdir } from 'node:fs/promises';
import { choosePort, LOOPBACK, type Placement } from './host.js';
import { Server } from './server.js';

export interface RedisOptions {
  /** More arguments for `redis-server`. It keeps nothing across a restart unless these say so. */
  args?: string[];
}

export interface Redis {
  url: string;
  server: Server;
}

export async function startRedis(options: Placement & RedisOptions): Promise<Redis> {
  const port = await choosePort(options, 6379);
  await mkdir(options.folder, { recursive: true });
  const args = ['--bind', LOOPBACK, '--port', String(port), '--save', '', ...(options.args ?? [])];
  const server = new Server('redis', options.folder, { program: 'redis-server', args }, (output) =>
    output.includes('Ready to accept connections'),
  );
  await server.start();
  return { url: `redis://${LOOPBACK}:${port}`, server };
}
