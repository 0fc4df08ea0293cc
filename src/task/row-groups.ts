/** Sorts row numbers by a small integer key, keeping their order within a key. Its arrays are reused. */
export class RowGroups {
  private counts = new Int32Array(0);
  private order = new Int32Array(0);

  /** Each key that occurs in the first `length` rows, with its rows. Negative keys are left out. Valid until the next call. */
  group(keyOf: Int32Array, length: number, keyLimit: number): { key: number; rows: Int32Array }[] {
    if (this.counts.length < keyLimit) this.counts = new Int32Array(2 * keyLimit);
    if (this.order.length < length) this.order = new Int32Array(length);
    const { counts, order } = this;
    const keys: number[] = [];
    for (let row = 0; row < length; row++) {
      const key = keyOf[row];
      if (key >= 0 && counts[key]++ === 0) keys.push(key);
    }
    let end = 0;
    const groups = keys.map((key) => {
      const start = end;
      end += counts[key];
      counts[key] = start;
      return { key, rows: order.subarray(start, end) };
    });
    for (let row = 0; row < length; row++) if (keyOf[row] >= 0) order[counts[keyOf[row]]++] = row;
    for (const key of keys) counts[key] = 0;
    return groups;
  }
}
