/** Reads the zigzag varints of a record. Past the end it reads zeros, so callers check `at` afterwards. */
export class VarintCursor {
  at = 0;

  constructor(public bytes: Buffer) {}

  /** Exact up to 2^52. NaN if it takes more than ten bytes. */
  next(): number {
    const first = this.bytes[this.at++] | 0;
    if (first < 0x80) return (first >> 1) ^ -(first & 1);
    const second = this.bytes[this.at++] | 0;
    const low = (first & 0x7f) | ((second & 0x7f) << 7);
    return second < 0x80 ? (low >> 1) ^ -(low & 1) : this.rest(low);
  }

  private rest(low: number): number {
    let magnitude = low >> 1;
    for (let scale = 2 ** 13; scale <= 2 ** 62; scale *= 128) {
      const byte = this.bytes[this.at++] | 0;
      magnitude += (byte & 0x7f) * scale;
      if (byte < 0x80) return low & 1 ? -magnitude - 1 : magnitude;
    }
    return Number.NaN;
  }

  /** Passes a length and that many bytes, and returns the length: -1 for null, NaN if it is impossible. */
  skipField(end: number): number {
    const length = this.next();
    if (!(length >= -1 && length <= end - this.at)) return Number.NaN;
    if (length > 0) this.at += length | 0;
    return length;
  }
}
