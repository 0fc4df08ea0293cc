import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { WireReader, WireWriter } from '../../src/source/kafka/wire.js';

const FETCH = 1;
const METADATA = 3;
const API_VERSIONS = 18;

/** A TCP server on loopback that can be ended with its connections. */
export class LoopbackServer {
  port = 0;
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();

  constructor(onConnection: (socket: Socket) => void) {
    this.server = createServer((socket) => {
      this.sockets.add(socket.on('error', () => {}));
      onConnection(socket);
    });
  }

  get address(): string {
    return `127.0.0.1:${this.port}`;
  }

  async start(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  stop(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }
}

export interface Asked {
  readonly partition: number;
  readonly offset: number;
}

export interface Answer {
  readonly errorCode?: number;
  readonly end?: number;
  readonly bytes?: Buffer;
}

/**
 * Brokers of one topic, `orders`, for the faults of a cluster that one real node cannot be made to show. They speak
 * only the oldest request versions that the source does.
 */
export class ScriptedCluster {
  readonly brokers: LoopbackServer[] = [];
  /** Each partition's broker. */
  leaders: number[] = [];
  /** The broker of each fetch so far. */
  readonly fetches: number[] = [];
  onFetch: (broker: number, asked: readonly Asked[]) => Answer[] | Promise<Answer[]> = () => [];

  async addBroker(): Promise<void> {
    const id = this.brokers.length;
    this.brokers.push(await new LoopbackServer((socket) => void this.serve(id, socket).catch(() => {})).start());
  }

  private async serve(broker: number, socket: Socket): Promise<void> {
    let pending = Buffer.alloc(0);
    for await (const chunk of socket) {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= 4 && pending.length >= 4 + pending.readInt32BE()) {
        const request = new WireReader(pending.subarray(4));
        pending = pending.subarray(4 + pending.readInt32BE());
        const [api, _version, id, _client] = [request.int16(), request.int16(), request.int32(), request.string()];
        const body = api === FETCH ? await this.fetch(broker, request) : this.describe(api);
        socket.write(
          Buffer.concat([
            new WireWriter()
              .int32(body.length + 4)
              .int32(id)
              .finish(),
            body,
          ]),
        );
      }
    }
  }

  private describe(api: number): Buffer {
    const wire = new WireWriter();
    if (api === API_VERSIONS) {
      const versions = (key: number): unknown => wire.int8(0).int8(key).int32(0x0004_0004);
      return wire.int8(0).int8(0).array([FETCH, METADATA], versions).finish();
    }
    const brokers = [...this.brokers.entries()];
    wire.int32(0).array(brokers, ([id, { port }]) => wire.int32(id).string('127.0.0.1').int32(port).string(''));
    wire.string('cluster').int32(0).int32(1).int8(0).int8(0).string('orders').int8(0);
    const partitions = [...this.leaders.entries()];
    wire.array(partitions, ([index, leader]) => wire.int8(0).int8(0).int32(index).int32(leader).int32(0).int32(0));
    return wire.finish();
  }

  private async fetch(broker: number, request: WireReader): Promise<Buffer> {
    request.skip(4 * 4 + 1 + 4);
    request.string();
    const asked = request.array(() => ({ partition: request.int32(), offset: request.int64(), _: request.int32() }));
    this.fetches.push(broker);
    const answers = await this.onFetch(broker, asked);
    const parts = answers.flatMap(({ errorCode = 0, end = 1000, bytes = Buffer.alloc(0) }, i) => {
      const wire = new WireWriter().int32(asked[i].partition).int8(0).int8(errorCode);
      return [wire.int64(end).int64(end).int32(0).int32(bytes.length).finish(), bytes];
    });
    return Buffer.concat([
      new WireWriter().int32(0).int32(1).string('orders').int32(answers.length).finish(),
      ...parts,
    ]);
  }
}
