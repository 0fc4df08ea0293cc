import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { delimiter, join } from 'node:path';

export const LOOPBACK = '127.0.0.1';

/** The program's full path, or undefined. Debian keeps servers in sbin, which is not on every user's PATH. */
export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

const handedOut = new Set<number>();

/** It is below the range that outgoing connections use, so it stays free while its server restarts. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isFree(port)) return port;
  }
}

/** Where a service keeps its files, and how it runs. */
export interface Placement {
  folder: string;
  /** Listen on the ports that the example connectors name. The default is free ports. */
  standardPorts?: boolean;
  /** For benchmarks: the full JIT compiler and HDFS's own retry delays, in place of settings for short tests. */
  stock?: boolean;
}

export async function choosePort(placement: Placement, standard: number): Promise<number> {
  if (!placement.standardPorts) return freePort();
  if (await isFree(standard)) return standard;
  throw new Error(`Port ${standard} is in use. Stop the server that has it, which may be another "npm run cluster".`);
}

export function isListening(port: number, host: string = LOOPBACK): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, host).once('error', () => resolve(false));
    socket.once('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}
