import { SinkError } from '../../base/errors.js';
import { BadRecord } from '../cells/bad-record.js';
import type { PayloadReader } from './payload.js';

const DAMAGE = /[\ufffd\p{Surrogate}]/u;

/** Makes a reader of UTF-8 read text in another character set. */
export async function withCharset(reader: PayloadReader, charset: string, place: string): Promise<PayloadReader> {
  if (/^utf-?8$/i.test(charset)) return reader;
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(charset)) {
    throw new SinkError('CONFIG_INVALID', `"${charset}" is not a known character set`, {
      place,
      fix: 'Use a name such as UTF-8, GBK, Shift_JIS, ISO-8859-1 or UTF-16LE.',
    });
  }
  const unit = /^(utf-?16|ucs-?2)/i.test(charset) ? 2 : 1;
  return {
    changeKind: reader.changeKind?.bind(reader),
    read(bytes: Buffer, from: number, to: number): number {
      const text = iconv.decode(bytes.subarray(from, to), charset);
      // iconv never fails. It gives U+FFFD for bad bytes, and drops a last half of a UTF-16 unit.
      if (DAMAGE.test(text) || (to - from) % unit !== 0)
        throw new BadRecord(`the text is not valid ${charset}; check ${place}`);
      const utf8 = Buffer.from(text);
      return reader.read(utf8, 0, utf8.length);
    },
  };
}
