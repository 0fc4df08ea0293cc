import { groupBy, sumOf } from '../base/lists.js';
import type { Piece } from '../commit/core/state.js';
import type { Connector } from '../config/schema/connector.js';
import { targetFileBytes } from '../task/file-settings.js';

const DEFAULT_MAX_AGE_MS = 2 * 3_600_000;
/** This many small pieces are merged into a larger piece, which keeps the state small and the last merge quick. */
const FAN_IN = 32;
/** With the merge that publishes it, a byte is rewritten three times at most. */
const MAX_HELD_REWRITES = 2;
const MAX_INPUTS = 1024;
/** A writer ends a file by an estimate. One that came out a little short is not worth rewriting into one twice as large. */
const NEARLY_FULL = 0.75;

export interface HoldPolicy {
  readonly fileBytes: number;
  readonly maxAge: number;
  readonly inactivity: number;
  readonly checkInterval: number;
}

export interface MergePlan {
  readonly pieces: readonly Piece[];
  /** `if-full` publishes the result unless merging has shrunk it well below the file size. */
  readonly publish: 'always' | 'if-full' | 'never';
}

/** Undefined if rows become visible at each checkpoint. */
export function holdPolicyOf(sink: Connector['sink']): HoldPolicy | undefined {
  const { rolling, compaction } = sink;
  if (!compaction && !rolling?.rolloverInterval) return undefined;
  return {
    fileBytes: targetFileBytes(sink),
    maxAge: compaction?.maxAge ?? rolling?.rolloverInterval ?? DEFAULT_MAX_AGE_MS,
    inactivity: rolling?.inactivityInterval ?? Number.POSITIVE_INFINITY,
    checkInterval: Math.max(1, rolling?.checkInterval ?? 1),
  };
}

/** When a bucket's held rows are published, unless size or a seal comes first. */
export function publishTime(pieces: readonly Piece[], { maxAge, inactivity, checkInterval }: HoldPolicy): number {
  if (maxAge === 0) return 0;
  const oldest = pieces.reduce((least, piece) => Math.min(least, piece.oldestAt), Number.POSITIVE_INFINITY);
  const newest = pieces.reduce((most, piece) => Math.max(most, piece.newestAt), 0);
  return Math.ceil(Math.min(oldest + maxAge, newest + inactivity) / checkInterval) * checkInterval;
}

/** Merges that publish every piece. */
export function planFlush(pieces: readonly Piece[], fileBytes: number): MergePlan[] {
  return byLayout(pieces).flatMap((group) =>
    fillFiles(group, fileBytes).map((run) => ({ pieces: run, publish: 'always' })),
  );
}

/** The merges that one bucket's pieces are due for. */
export function planMerges(pieces: readonly Piece[], policy: HoldPolicy, now: number): MergePlan[] {
  if (pieces.length > 0 && now >= publishTime(pieces, policy)) return planFlush(pieces, policy.fileBytes);
  return byLayout(pieces).flatMap((group): MergePlan[] => {
    const full = fillFiles(group, policy.fileBytes).filter((run) => isFull(run, policy.fileBytes));
    if (full.length > 0) return full.map((run) => ({ pieces: run, publish: 'if-full' }));
    return [...groupBy(group, (piece) => piece.rewrites)]
      .filter(([rewrites, tier]) => rewrites < MAX_HELD_REWRITES && tier.length >= FAN_IN)
      .map(([, tier]) => ({ pieces: tier, publish: 'never' }));
  });
}

/** Whether the plan's result, which came to `length` bytes, is a piece again. */
export function staysHeld({ pieces, publish }: MergePlan, length: number, fileBytes: number): boolean {
  const mayGrow = length < fileBytes / 2 && pieces.every((piece) => piece.rewrites < MAX_HELD_REWRITES);
  return publish === 'never' || (publish === 'if-full' && mayGrow);
}

/** Only files with the same columns and options can be merged. */
function byLayout(pieces: readonly Piece[]): Piece[][] {
  return [...groupBy(pieces, (piece) => piece.layout).values()];
}

function isFull(run: readonly Piece[], fileBytes: number): boolean {
  const enough = run.length === 1 ? NEARLY_FULL * fileBytes : fileBytes;
  return run.length >= MAX_INPUTS || sumOf(run, (piece) => piece.length) >= enough;
}

/** Cuts the pieces, in order, into runs that each fill a file. The last may not. A nearly full piece stands alone. */
function fillFiles(pieces: readonly Piece[], fileBytes: number): Piece[][] {
  const alone: Piece[][] = [];
  const runs: Piece[][] = [];
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (isFull([piece], fileBytes)) alone.push([piece]);
    else if (last && !isFull(last, fileBytes)) last.push(piece);
    else runs.push([piece]);
  }
  return [...alone, ...runs];
}
