import { type ByteWriter, viewOf } from '../../base/byte-writer.js';
import type { BytesColumn } from '../../base/columns/index.js';
import type { CellEncoder } from './cells.js';

/** Above this, a native copy is worth the subarray that it needs. */
const LONG_COPY = 256;

export type Copier = (bytes: Buffer, from: number, to: number, out: ByteWriter) => void;

/** Copies short ranges by words. It keeps a view of the last source, so each column should have its own. */
export function createCopier(): Copier {
  let viewed: Buffer = Buffer.alloc(0);
  let source = viewOf(viewed);
  return (bytes, from, to, out) => {
    if (to - from > LONG_COPY) return out.bytes(bytes, from, to);
    if (bytes !== viewed) {
      viewed = bytes;
      source = viewOf(bytes);
    }
    out.reserve(to - from);
    const { buffer, view } = out;
    let { length } = out;
    let at = from;
    for (; at + 4 <= to; at += 4, length += 4) view.setInt32(length, source.getInt32(at, true), true);
    while (at < to) buffer[length++] = bytes[at++];
    out.length = length;
  };
}

/** Writes a STRING or BYTES as it is, after its length if there is a `writeLength`. */
export function bytesEncoder(writeLength?: (length: number, out: ByteWriter) => void): CellEncoder<BytesColumn> {
  const copy = createCopier();
  return ({ bytes, offsets }, row, out) => {
    writeLength?.(offsets[row + 1] - offsets[row], out);
    copy(bytes, offsets[row], offsets[row + 1], out);
  };
}
