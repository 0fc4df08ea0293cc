import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import avsc from 'avsc';

export interface Registered {
  readonly id: number;
  /** A value in the Confluent wire format. */
  encode(value: unknown): Buffer;
}

interface Entry {
  readonly subject: string;
  readonly version: number;
  readonly id: number;
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: { name: string; subject: string; version: number }[];
}

export function framed(id: number, datum: Uint8Array): Buffer {
  const frame = Buffer.alloc(5);
  frame.writeUInt32BE(id, 1);
  return Buffer.concat([frame, datum]);
}

/** The read side of the Confluent Schema Registry's REST API on loopback, with faults to switch on. */
export class TestRegistry {
  url = '';
  /** The Authorization header that requests must have. */
  authorization: string | undefined;
  /** Answer with this status and a proxy's page, or drop the connection. */
  fault: number | 'drop' | undefined;
  readonly requests: string[] = [];
  private readonly entries: Entry[] = [];
  private readonly server: http.Server;

  private constructor(tls: https.ServerOptions | undefined) {
    this.server = tls ? https.createServer(tls) : http.createServer();
    this.server.on('request', (request, response) => {
      this.requests.push(request.url ?? '');
      if (this.fault === 'drop') request.socket.destroy();
      else if (this.fault) response.writeHead(this.fault).end('<html>No upstream</html>');
      else {
        const [status, body] = this.answer(request.url ?? '', request.headers.authorization);
        response.writeHead(status).end(JSON.stringify(body));
      }
    });
  }

  static async start(tls?: https.ServerOptions): Promise<TestRegistry> {
    const registry = new TestRegistry(tls);
    await once(registry.server.listen(0, '127.0.0.1').unref(), 'listening');
    registry.url = `${tls ? 'https' : 'http'}://127.0.0.1:${(registry.server.address() as AddressInfo).port}`;
    return registry;
  }

  register(subject: string, schema: object, more: Pick<Entry, 'schemaType' | 'references'> = {}): Registered {
    const id = this.entries.length + 1;
    const version = this.entries.filter((entry) => entry.subject === subject).length + 1;
    this.entries.push({ subject, version, id, schema: JSON.stringify(schema), ...more });
    let type: avsc.Type | undefined;
    return {
      id,
      encode(value) {
        type ??= avsc.Type.forSchema(schema as avsc.Schema);
        return framed(id, type.toBuffer(value));
      },
    };
  }

  close(): void {
    this.server.close();
  }

  private answer(url: string, authorization: string | undefined): [number, object] {
    if (authorization !== this.authorization) return [401, { error_code: 401, message: 'Unauthorized' }];
    const [, kind, subject, third, version] = url.split('?')[0].split('/').map(decodeURIComponent);
    const found = this.entries.findLast((entry) =>
      kind === 'schemas'
        ? entry.id === Number(third)
        : entry.subject === subject && (version === 'latest' || entry.version === Number(version)),
    );
    return found ? [200, found] : [404, { error_code: kind === 'schemas' ? 40403 : 40401, message: 'Not found' }];
  }
}

/** A record schema from `name: type` pairs. A type with `default`, `aliases` or `doc` is the whole field. */
export function avroRecord(fields: Record<string, unknown>, name = 'Order'): object {
  const fieldOf = ([field, type]: [string, unknown]): object =>
    typeof type === 'object' && type !== null && ['default', 'aliases', 'doc'].some((key) => key in type)
      ? { name: field, ...type }
      : { name: field, type };
  return { type: 'record', name, fields: Object.entries(fields).map(fieldOf) };
}
