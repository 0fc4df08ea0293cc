import { crc32c } from '@node-rs/crc32';
import { awaitedLater, Limiter } from '../base/async.js';
import { MiB } from '../base/limits.js';
import { createRetry, isWorthAnotherTry, type Retry } from '../base/retry.js';
import type { Runtime } from '../base/runtime.js';
import type { Storage, Upload } from '../storage/storage.js';
import { confirmLength, uploadWhole } from './confirm.js';
import type { StagedFile } from './core/entry.js';
import { stagingFolder } from './core/names.js';

/** A smaller file stays in memory until it ends, so a failed upload can be repeated without reading Kafka again. */
const STREAM_FROM_BYTES = 2 * MiB;
const SIDE_BY_SIDE = 24;
/** Charged for each waiting upload, so that a flood of tiny files meets back-pressure too. */
const UPLOAD_OVERHEAD_BYTES = 16 * 1024;

/** One attempt's staging folder, and the uploads on their way into it. */
export class Staging {
  /** Bytes handed to uploads that have not left our memory. */
  unsentBytes = 0;
  private readonly sending = new Set<Promise<unknown>>();
  private readonly streams = new Set<Upload>();
  private readonly limiter = new Limiter(SIDE_BY_SIDE);
  private readonly retry: Retry;
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly storage: Storage,
    readonly attempt: string,
    private readonly runtime: Runtime,
  ) {
    this.retry = createRetry(runtime, (failures) => !this.failure && isWorthAnotherTry(failures));
  }

  /** Uploads a whole file, under a new name for each try. Returns its path. */
  upload(chunks: readonly Uint8Array[]): Promise<string> {
    const uploaded = this.limiter.run(() =>
      this.retry('upload a file', async () => {
        this.throwIfFailed();
        const path = this.newPath();
        await uploadWhole(this.storage, path, chunks);
        return path;
      }),
    );
    return this.track(
      uploaded,
      chunks.reduce((sum, chunk) => sum + chunk.length, UPLOAD_OVERHEAD_BYTES),
    );
  }

  /** Starts a file that is sent as it is written. */
  stream(): { write(chunk: Uint8Array): void; finish(length: number): Promise<string> } {
    const path = this.newPath();
    const upload = this.storage.create(path);
    this.streams.add(upload);
    const finish = async (length: number): Promise<string> => {
      await upload.finish();
      this.streams.delete(upload);
      await this.retry('check an upload', () => confirmLength(this.storage, path, length));
      return path;
    };
    return {
      write: (chunk) => {
        upload.write(chunk);
        this.track(upload.drain(), chunk.length);
      },
      finish: (length) => awaitedLater(finish(length)),
    };
  }

  /** Back-pressure: resolves when at most `bytes` are unsent. Throws if any upload has failed. */
  async drainTo(bytes: number): Promise<void> {
    while (this.unsentBytes > bytes && !this.failure) await Promise.race(this.sending);
    this.throwIfFailed();
  }

  /** Gives up the uploads under way. What they leave behind is swept when the attempt has ended. */
  abort(): void {
    this.failure ??= { error: new Error('the attempt was given up') };
    for (const upload of this.streams) upload.abort();
    this.streams.clear();
  }

  private throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }

  private newPath(): string {
    return `${stagingFolder(this.attempt)}/${this.runtime.uniqueId()}`;
  }

  private track<T>(work: Promise<T>, bytes: number): Promise<T> {
    this.unsentBytes += bytes;
    const settled: Promise<unknown> = work
      .catch((error: unknown) => {
        this.failure ??= { error };
      })
      .then(() => {
        this.unsentBytes -= bytes;
        this.sending.delete(settled);
      });
    this.sending.add(settled);
    return work;
  }
}

/** Unsent bytes at which a writer that asks is made to wait. */
const DRAIN_TO_BYTES = 8 * MiB;

/** The bytes of one file on their way into staging. */
export class StagingFile {
  length = 0;
  private crc = 0;
  private chunks: Uint8Array[] = [];
  private stream: ReturnType<Staging['stream']> | undefined;

  constructor(private readonly staging: Staging) {}

  /** Bytes kept back while the file is still small. */
  get heldBytes(): number {
    return this.stream ? 0 : this.length;
  }

  write(chunk: Uint8Array): void {
    this.length += chunk.length;
    this.crc = crc32c(chunk, this.crc);
    this.chunks.push(chunk);
    if (this.length < STREAM_FROM_BYTES) return;
    this.stream ??= this.staging.stream();
    for (const waiting of this.chunks) this.stream.write(waiting);
    this.chunks = [];
  }

  drain(): Promise<void> {
    return this.staging.drainTo(DRAIN_TO_BYTES);
  }

  /** Resolves when the whole file is in staging with its length confirmed. */
  finish(): Promise<StagedFile> {
    const { length, crc } = this;
    const uploaded = this.stream ? this.stream.finish(length) : this.staging.upload(this.chunks);
    this.chunks = [];
    return awaitedLater(uploaded.then((staged) => ({ staged, length, crc })));
  }
}
