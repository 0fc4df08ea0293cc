import type { Limiter } from '../../base/async.js';
import type { Query } from '../hadoop/client-settings.js';
import type { Destination } from '../upload.js';
import type { Transfer, WebHdfsClient } from './client.js';

/**
 * One CREATE. A file that arrives whole waits for a turn. One that is streamed does not: its caller may finish it only
 * after other files have drained, so a limit on those could never be waited out.
 */
export class HdfsDestination implements Destination {
  private transfer: Transfer | undefined;
  private isAborted = false;

  constructor(
    private readonly client: WebHdfsClient,
    private readonly path: string,
    private readonly query: Query,
    private readonly turns: Limiter,
  ) {}

  send(chunks: Uint8Array[], isLast: boolean): Promise<void> {
    const isWhole = isLast && this.transfer === undefined;
    return isWhole ? this.turns.run(() => this.deliver(chunks, true)) : this.deliver(chunks, isLast);
  }

  abort(): void {
    this.isAborted = true;
    this.transfer?.exchange.abort();
  }

  private async deliver(chunks: Uint8Array[], isLast: boolean): Promise<void> {
    this.transfer ??= await this.begin(isLast ? chunks.reduce((sum, chunk) => sum + chunk.length, 0) : undefined);
    if (this.transfer === undefined) return;
    const { exchange, guard } = this.transfer;
    const answer = await guard(isLast ? exchange.end(chunks) : exchange.write(chunks));
    if (answer !== undefined && !(isLast && answer.status === 201)) throw this.client.transferError(answer, this.path);
  }

  private async begin(length: number | undefined): Promise<Transfer | undefined> {
    if (this.isAborted) return undefined;
    // The NameNode only picks a DataNode here, so asking again is harmless. `sync_block` makes each replica fsync.
    const query = { op: 'CREATE', overwrite: false, createflag: 'create,sync_block', ...this.query };
    const redirect = await this.client.call({ method: 'PUT', path: this.path, query, isRepeatable: true });
    if (this.isAborted) return undefined;
    const headers = {
      'content-type': 'application/octet-stream',
      ...(length !== undefined && { 'content-length': length }),
    };
    return this.client.follow(redirect, this.path, { method: 'PUT', headers });
  }
}
