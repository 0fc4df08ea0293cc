import { invariant, SinkError } from '../base/errors.js';
import { MiB } from '../base/limits.js';
import type { Upload } from './storage.js';

/** Less than this waits for `drain` or `finish`, so that a small file is one request. */
const SEND_AT_BYTES = MiB;

/** Where an upload's bytes go. It gets one call at a time, but `abort` may come at any moment. */
export interface Destination {
  /** With `isLast` it also closes the file. */
  send(chunks: Uint8Array[], isLast: boolean): Promise<void>;
  abort(): void;
}

/** Queues chunks for a destination, without copying them. */
export class QueuedUpload implements Upload {
  private chunks: Uint8Array[] = [];
  private queuedBytes = 0;
  private sent: Promise<void> = Promise.resolve();
  private finished: Promise<void> | undefined;
  private failure: unknown;

  constructor(private readonly destination: Destination) {}

  write(chunk: Uint8Array): void {
    invariant(this.finished === undefined, 'A file was written after its end');
    if (this.failure !== undefined || chunk.length === 0) return;
    this.chunks.push(chunk);
    this.queuedBytes += chunk.length;
    // The caller may finish the file in this same turn, and then it too is one request.
    if (this.queuedBytes >= SEND_AT_BYTES) queueMicrotask(() => void this.drain().catch(() => {}));
  }

  drain(): Promise<void> {
    return this.finished ?? this.flush(false);
  }

  finish(): Promise<void> {
    this.finished ??= this.flush(true);
    return this.finished;
  }

  abort(): void {
    this.fail(new SinkError('STORAGE_UNAVAILABLE', 'The upload was abandoned'));
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.chunks = [];
    this.destination.abort();
  }

  private async flush(isLast: boolean): Promise<void> {
    const chunks = this.chunks;
    this.chunks = [];
    this.queuedBytes = 0;
    if (isLast || chunks.length > 0) {
      this.sent = this.sent
        .then(() => (this.failure === undefined ? this.destination.send(chunks, isLast) : undefined))
        .catch((error) => this.fail(error));
    }
    await this.sent;
    if (this.failure !== undefined) throw this.failure;
  }
}
