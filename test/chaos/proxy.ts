import { once } from 'node:events';
import { Agent, createServer, type IncomingMessage, request, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { sumOf } from '../../src/base/lists.js';
import { LOOPBACK } from '../../tools/cluster/host.js';
import type { Random } from '../support/random.js';

/** Of the lost answers, this share leaves the connection open, so that only the client's timeout ends the wait. */
const SILENT_SHARE = 0.05;

/** Stands before the NameNode and its DataNode. Every request is carried out, but its answer may be lost. */
export class LossyProxy {
  /** The share of answers to lose. */
  loss = 0;
  /** Lost answers by WebHDFS operation. */
  readonly lost = new Map<string, number>();
  private readonly fronts = new Map<string, Promise<Server>>();
  private readonly agent = new Agent({ keepAlive: true });

  constructor(private readonly random: Random) {}

  get lostCount(): number {
    return sumOf(this.lost.values(), (count) => count);
  }

  /** The host:port that stands for this one. */
  async frontOf(upstream: string): Promise<string> {
    const front = this.fronts.get(upstream) ?? this.listen(upstream);
    this.fronts.set(upstream, front);
    return `${LOOPBACK}:${((await front).address() as AddressInfo).port}`;
  }

  async close(): Promise<void> {
    for (const server of await Promise.all(this.fronts.values())) server.close().closeAllConnections();
    this.agent.destroy();
  }

  private async listen(upstream: string): Promise<Server> {
    const server = createServer({ keepAliveTimeout: 60_000 }, (asked, reply) => this.forward(upstream, asked, reply));
    await once(server.listen(0, LOOPBACK), 'listening');
    return server;
  }

  private forward(upstream: string, asked: IncomingMessage, reply: ServerResponse): void {
    const { method, url: path, headers } = asked;
    const onward = request(`http://${upstream}`, { method, path, headers, agent: this.agent });
    onward.on('error', () => reply.destroy());
    reply.on('close', () => reply.writableFinished || onward.destroy());
    onward.on('response', async (answer) => {
      answer.on('error', () => reply.destroy());
      if (this.random.chance(this.loss)) return this.lose(asked, answer, reply);
      const { location } = answer.headers;
      if (answer.statusCode === 307 && location) {
        const { host } = new URL(location);
        answer.headers.location = location.replace(host, await this.frontOf(host));
      }
      answer.pipe(reply.writeHead(answer.statusCode as number, answer.headers));
    });
    asked.pipe(onward);
  }

  private lose(asked: IncomingMessage, answer: IncomingMessage, reply: ServerResponse): void {
    const operation = /[?&]op=(\w+)/.exec(asked.url ?? '')?.[1] ?? 'other';
    this.lost.set(operation, (this.lost.get(operation) ?? 0) + 1);
    answer.resume();
    if (!this.random.chance(SILENT_SHARE)) reply.destroy();
  }
}
