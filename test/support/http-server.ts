import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { TestContext } from 'node:test';
import { LOOPBACK } from '../../tools/cluster/host.js';

export type Handler = (incoming: IncomingMessage, outgoing: ServerResponse) => unknown;

/** Serves on loopback until the test ends, and gives the origin. */
export async function serveHttp(t: TestContext, handler: Handler, host = LOOPBACK, port = 0): Promise<string> {
  const server = createServer(handler);
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(port, host, resolve));
  t.after(() => server.close().closeAllConnections());
  return `http://${host}:${(server.address() as AddressInfo).port}`;
}

/** Passes requests on to `origin`. `isAnswerLost` sees each one after the server has answered it. */
export function proxyTo(origin: string, isAnswerLost: (target: string) => unknown = () => false): Handler {
  return (incoming, outgoing) => {
    const { method, url: path = '', headers } = incoming;
    const onward = request(origin, { method, path, headers, agent: false }, async (answer) => {
      answer.on('error', () => outgoing.destroy());
      if (await isAnswerLost(path)) outgoing.destroy();
      else answer.pipe(outgoing.writeHead(answer.statusCode ?? 0, answer.headers));
    });
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  };
}
