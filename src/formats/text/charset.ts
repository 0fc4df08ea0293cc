import { isAscii } from 'node:buffer';
import { SinkError } from '../../base/errors.js';
import { type CellEncoder, unfit } from '../rows/cells.js';

/** A character set other than UTF-8, in which ASCII stands for itself. */
export interface Charset {
  fromUtf8(bytes: Buffer): Buffer;
  /** For one stream of bytes, which may be cut within a character. */
  createDecoder(): (chunk: Buffer) => Buffer;
  /** Wraps an encoder of UTF-8 so that a character which the set lacks is unfit. */
  checked(encode: CellEncoder): CellEncoder;
  holds(text: string): boolean;
}

const ALL_ASCII = Buffer.from(Array.from({ length: 128 }, (_, code) => code));

/** Undefined for UTF-8, which needs no work. */
export async function loadCharset(name: string, place: string): Promise<Charset | undefined> {
  if (/^utf-?8$/i.test(name)) return undefined;
  const { default: iconv } = await import('iconv-lite');
  const refuse = (cause: string): SinkError =>
    new SinkError('CONFIG_INVALID', cause, { place, fix: 'Use a name such as UTF-8, GBK, Big5 or ISO-8859-1.' });
  if (!iconv.encodingExists(name)) throw refuse(`"${name}" is not a known character set`);
  const encode = (text: string): Buffer => iconv.encode(text, name);
  if (!encode(ALL_ASCII.toString()).equals(ALL_ASCII)) {
    throw refuse(`Hadoop cannot find the ends of lines in ${name}, since it does not keep ASCII as it is`);
  }
  const holds = (text: string): boolean => iconv.decode(encode(text), name, { stripBOM: false }) === text;
  return {
    holds,
    fromUtf8: (bytes) => (isAscii(bytes) ? bytes : encode(bytes.toString())),
    createDecoder() {
      const decoder = iconv.getDecoder(name, { stripBOM: false });
      return (chunk) => Buffer.from(decoder.write(chunk));
    },
    checked: (encodeCell) => (column, row, out) => {
      const start = out.length;
      encodeCell(column, row, out);
      const bytes = out.written(start);
      if (isAscii(bytes) || holds(bytes.toString())) return;
      const code = [...bytes.toString()].find((character) => !holds(character))?.codePointAt(0) ?? 0;
      throw unfit(`holds U+${code.toString(16).toUpperCase().padStart(4, '0')}, which ${name} lacks`);
    },
  };
}
