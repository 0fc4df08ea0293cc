import type { Limiter } from '../../base/async.js';
import type { Query } from '../hadoop/client-settings.js';
import type { Destination } from '../upload.js';
import type { WebHdfsClient } from './client.js';
import { networkError } from './errors.js';
import type { Answer, Exchange } from './http.js';

/**
 * One CREATE. A file that arrives whole waits for a turn. One that is streamed does not: its caller may finish it only
 * after other files have drained, so a limit on those could never be waited out.
 */
export class HdfsDestination implements Destination {
  private exchange: Exchange | undefined;
  private isAborted = false;

  constructor(
    private readonly client: WebHdfsClient,
    private readonly path: string,
    private readonly query: Query,
    private readonly turns: Limiter,
  ) {}

  send(chunks: Uint8Array[], isLast: boolean): Promise<void> {
    const isWhole = isLast && this.exchange === undefined;
    return isWhole ? this.turns.run(() => this.deliver(chunks, true)) : this.deliver(chunks, isLast);
  }

  abort(): void {
    this.isAborted = true;
    this.exchange?.abort();
  }

  private async deliver(chunks: Uint8Array[], isLast: boolean): Promise<void> {
    if (this.isAborted) return;
    const put = (exchange: Exchange): Promise<Answer | undefined> => {
      this.exchange = exchange;
      if (this.isAborted) exchange.abort();
      return isLast ? exchange.end(chunks) : exchange.write(chunks);
    };
    const open = this.exchange;
    const answer = await (open
      ? put(open).catch((error) => {
          throw networkError([[open.origin, error]], 'DataNode', this.client.placeOf(this.path));
        })
      : this.begin(isLast ? chunks.reduce((sum, chunk) => sum + chunk.length, 0) : undefined, put));
    const isStored = isLast && this.exchange !== undefined && answer?.status === 201;
    if (answer !== undefined && !isStored) throw this.client.transferError(answer, this.path);
  }

  private begin(
    length: number | undefined,
    put: (exchange: Exchange) => Promise<Answer | undefined>,
  ): Promise<Answer | undefined> {
    // The NameNode only picks a DataNode here, so asking again is harmless. `sync_block` makes each replica fsync.
    const query = { op: 'CREATE', overwrite: false, createflag: 'create,sync_block', ...this.query };
    const headers = {
      'content-type': 'application/octet-stream',
      ...(length !== undefined && { 'content-length': length }),
    };
    return this.client.transfer({ method: 'PUT', path: this.path, query, isRepeatable: true }, headers, put);
  }
}
