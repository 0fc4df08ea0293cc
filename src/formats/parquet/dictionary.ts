import { ByteWriter, viewOf } from '../../base/byte-writer.js';
import type { Column } from '../../base/columns/index.js';
import { ByteDictionary } from '../columnar/byte-dictionary.js';
import { BLOCK_BYTES } from '../columnar/byte-strings.js';
import { bitWidth, writeHybrid } from './hybrid.js';
import { PHYSICAL } from './metadata.js';
import { endOfValue, type Plain } from './plain.js';

export const ID_BYTES = 4;

/** A column is given up on after this many values if almost none of them came twice. */
const SAMPLE = 1024;
const MAX_DISTINCT_IN_SAMPLE = 1000;

// Shared by all writers of a thread. Nothing here waits, so no two uses overlap.
let trial = new ByteDictionary();
let ids = new Int32Array(SAMPLE);
const fixedValues = new ByteWriter();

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
    target[i] = dictionary.intern(view, at + prefixOf(plain), end);
    at = end;
  }
  return at;
}

/** A string is interned without its length, so that it can be looked up where it lies in its column. */
function prefixOf({ physical, width }: Plain): number {
  return physical === PHYSICAL.bytes ? width : 0;
}

function reserveIds(count: number): void {
  if (count > ids.length) ids = new Int32Array(Math.max(count, 2 * ids.length));
}

export function writeIds(out: ByteWriter, dictionary: ByteDictionary, pageIds: Int32Array, count: number): void {
  const width = bitWidth(dictionary.size - 1);
  out.byte(width);
  writeHybrid(out, pageIds, count, width);
}

/** Appends the id of each slot that is not null to `out`, which has room, as ID_BYTES each. */
export function appendIds(
  out: ByteWriter,
  dictionary: ByteDictionary,
  plain: Plain,
  column: Column,
  from: number,
  to: number,
): void {
  const { view } = out;
  let at = out.length;
  if (column.layout === 'bytes') {
    const { nulls, offsets } = column;
    const source = viewOf(column.bytes);
    for (let i = from; i < to; i++) {
      if (nulls[i] === 1) continue;
      view.setInt32(at, dictionary.intern(source, offsets[i], offsets[i + 1]), true);
      at += ID_BYTES;
    }
  } else {
    const { width } = plain;
    fixedValues.reserve((to - from) * width + BLOCK_BYTES);
    const source = fixedValues.view;
    const end = plain.write(source, 0, column, from, to);
    for (let i = 0; i < end; i += width, at += ID_BYTES)
      view.setInt32(at, dictionary.intern(source, i, i + width), true);
  }
  out.length = at;
}

/** The bytes of a dictionary's page. */
export function plainBytesOf(dictionary: ByteDictionary, plain: Plain): number {
  return dictionary.values.length + dictionary.size * prefixOf(plain);
}

export function writeEntries(out: ByteWriter, { size, values, offsets }: ByteDictionary, plain: Plain): void {
  if (prefixOf(plain) === 0) out.bytes(values.written());
  else {
    for (let id = 0; id < size; id++) {
      out.int32LE(offsets[id + 1] - offsets[id]);
      out.bytes(values.buffer, offsets[id], offsets[id + 1]);
    }
  }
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
  if (plainBytesOf(trial, plain) + (count * bitWidth(trial.size - 1)) / 8 >= values.length) return undefined;
  writeIds(out, trial, ids, count);
  return trial;
}

export function keep({ size, values, offsets }: ByteDictionary): ByteDictionary {
  const own = new ByteDictionary();
  for (let id = 0; id < size; id++) own.intern(values.view, offsets[id], offsets[id + 1]);
  return own;
}
