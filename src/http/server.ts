import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { messageOf, SinkError } from '../base/errors.js';
import { addressText, type HttpAddress, isLoopback } from './address.js';
import { type Answer, ROUTES } from './routes.js';
import type { Watch } from './watch.js';

const MAX_CONNECTIONS = 256;
const HEADERS = {
  'content-type': 'text/plain; charset=utf-8',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
};

/** Serves whichever watches are in the map when a request comes. */
export async function listen(address: HttpAddress, watches: ReadonlyMap<string, Watch>): Promise<Server> {
  const server = createServer(async (request, response) => {
    const all = [...watches.values()];
    const { status, headers, body } = await answer(request, address, all).catch((error: unknown): Answer => {
      all[0].replica.parts.runtime.log.error('Cannot answer an HTTP request', { error: messageOf(error) });
      return { status: 500, body: 'This is a bug; see the log.\n' };
    });
    response.writeHead(status, { ...HEADERS, ...headers }).end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(address), 'listening').catch((error: NodeJS.ErrnoException) => {
    const isTaken = error.code === 'EADDRINUSE';
    const cause = isTaken ? 'another process has that port' : error.code;
    throw new SinkError('REFUSED', `cannot listen on ${addressText(address)}: ${cause}`, {
      place: 'http',
      fix: isTaken
        ? 'Give each replica on a machine its own port, as with --http 9465.'
        : "Use one of this machine's addresses, and a port above 1023.",
    });
  });
  return server;
}

async function answer(request: IncomingMessage, address: HttpAddress, watches: readonly Watch[]): Promise<Answer> {
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return { status: 405, headers: { allow: 'GET, HEAD' }, body: 'This server is read-only.\n' };
  const route = ROUTES.get(request.url?.split('?')[0] ?? '');
  if (!route) return { status: 404, body: `Try ${[...ROUTES.keys()].join(', ')}.\n` };
  // A web site can point its own name at 127.0.0.1, and would then read the page through an operator's browser.
  const askedHost = (request.headers.host ?? 'localhost').replace(/:\d+$/, '');
  if (route.showsData && isLoopback(address.host) && !isLoopback(askedHost))
    return { status: 403, body: 'This server listens on loopback. Ask for it as localhost or 127.0.0.1.\n' };
  return route.answer(watches);
}
