import { SinkError } from '../base/errors.js';
import { sumOf } from '../base/lists.js';
import type { Retry } from '../base/retry.js';
import type { DataFile, Merged } from '../commit/core/entry.js';
import { joinSpans } from '../commit/core/spans.js';
import { type Staging, StagingFile } from '../commit/staging.js';
import { storedFile } from '../commit/stored-file.js';
import type { FileFormat } from '../formats/format.js';
import type { Storage } from '../storage/storage.js';
import { type MergePlan, staysHeld } from './merge-plan.js';

export interface MergeContext {
  readonly storage: Storage;
  readonly staging: Staging;
  readonly retry: Retry;
  readonly format: FileFormat;
  readonly fileBytes: number;
  readonly memoryBytes: number;
  /** A new name for a visible file. */
  nextName(): string;
}

/** Stages the plan's result. A lone piece, or pieces of a format that cannot merge, are published as they are. */
export async function runMerge(plan: MergePlan, context: MergeContext): Promise<Merged[]> {
  const { pieces } = plan;
  const { storage, staging, format, retry } = context;
  if (pieces.length === 1 || !format.merge) {
    for (const piece of pieces) {
      // Committing a piece that is gone would stop every replica until an operator came.
      if ((await retry('check a piece', () => storage.stat(piece.staged)))?.length !== piece.length)
        throw pieceLost(storage, piece);
    }
    return pieces.map(({ staged, length, crc, bucket, name, layout, rows, spans }) => ({
      pieces: [staged],
      file: { staged, length, crc, bucket, name, layout, rows, spans },
      held: false,
    }));
  }
  const output = new StagingFile(staging);
  const inputs = pieces.map((piece) => storedFile(storage, retry, { path: piece.staged, length: piece.length }));
  await format.merge(inputs, output, context.memoryBytes);
  const [{ bucket, layout }] = pieces;
  const file: DataFile = {
    ...(await output.finish()),
    bucket,
    layout,
    name: context.nextName(),
    rows: sumOf(pieces, (piece) => piece.rows),
    spans: joinSpans(pieces.flatMap((piece) => piece.spans)),
  };
  return [{ pieces: pieces.map((piece) => piece.staged), file, held: staysHeld(plan, file.length, context.fileBytes) }];
}

function pieceLost(storage: Storage, { staged }: DataFile): SinkError {
  return new SinkError('FILE_LOST', 'a committed piece has been deleted or changed by someone else', {
    place: `${storage.uri}/${staged}`,
    fix: 'Run `kafka-hdfs-sink verify FILE`; it prints the replay that restores the rows.',
  });
}
