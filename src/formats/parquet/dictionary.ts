import type { ByteWriter } from '../../base/byte-writer.js';
import { ByteDictionary } from '../columnar/byte-dictionary.js';
import { bitWidth, writeHybrid } from './hybrid.js';
import { endOfValue, type Plain } from './plain.js';

/** A column is given up on after this many values if almost none of them came twice. */
const SAMPLE = 1024;
const MAX_DISTINCT_IN_SAMPLE = 1000;

// Shared by all writers of a thread. Nothing here waits, so no two uses overlap.
let trial = new ByteDictionary();
let ids = new Int32Array(SAMPLE);

/** Interns the PLAIN values from offset `at`, as `ids[from]` to `ids[to]`. Returns the offset after them. */
function intern(
  dictionary: ByteDictionary,
  plain: Plain,
  view: DataView,
  at: number,
  from: number,
  to: number,
): number {
  const target = ids;
  for (let i = from; i < to; i++) {
    const end = endOfValue(plain, view, at);
    target[i] = dictionary.intern(view, at, end);
    at = end;
  }
  return at;
}

function reserveIds(count: number): void {
  if (count > ids.length) ids = new Int32Array(Math.max(count, 2 * ids.length));
}

function writeIds(out: ByteWriter, dictionary: ByteDictionary, count: number): void {
  const width = bitWidth(dictionary.size - 1);
  out.byte(width);
  writeHybrid(out, ids, count, width);
}

/** Writes a page's `count` PLAIN values as ids. The dictionary's entries are PLAIN too, so they are its page as they are. */
export function writeAsIds(
  out: ByteWriter,
  dictionary: ByteDictionary,
  plain: Plain,
  values: ByteWriter,
  count: number,
): void {
  reserveIds(count);
  intern(dictionary, plain, values.view, 0, 0, count);
  writeIds(out, dictionary, count);
}

/**
 * Writes a chunk's first page as ids, if that makes it smaller. The dictionary that is returned is shared and valid
 * until the next call, so a file of one page a column allocates none. `keep` gives one that lasts.
 */
export function tryDictionary(
  out: ByteWriter,
  plain: Plain,
  values: ByteWriter,
  count: number,
): ByteDictionary | undefined {
  // Clearing costs as much as the table is large.
  if (trial.size > 4 * SAMPLE) trial = new ByteDictionary();
  else trial.clear();
  reserveIds(count);
  const sampled = Math.min(count, SAMPLE);
  const at = intern(trial, plain, values.view, 0, 0, sampled);
  if (trial.size > MAX_DISTINCT_IN_SAMPLE) return undefined;
  intern(trial, plain, values.view, at, sampled, count);
  if (trial.values.length + (count * bitWidth(trial.size - 1)) / 8 >= values.length) return undefined;
  writeIds(out, trial, count);
  return trial;
}

export function keep(shared: ByteDictionary, plain: Plain): ByteDictionary {
  const own = new ByteDictionary();
  intern(own, plain, shared.values.view, 0, 0, shared.size);
  return own;
}
