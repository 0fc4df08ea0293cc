/** From this many cells on, a native search pays for its view. */
const LONG_SEARCH = 128;

export function countNulls(nulls: Uint8Array, from: number, to: number): number {
  // Most columns have none, and Buffer looks through many bytes at a time.
  if (to - from >= LONG_SEARCH && !Buffer.from(nulls.buffer, nulls.byteOffset + from, to - from).includes(1)) return 0;
  let count = 0;
  for (let i = from; i < to; i++) count += nulls[i];
  return count;
}
