import { createHash } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import { SinkError } from '../../base/errors.js';
import { KiB, MAX_BATCH_BYTES, MiB } from '../../base/limits.js';

export const NEWLINE = 0x0a;
export const FIRST_LINE = 1;

const CHUNK_BYTES = MiB;
const HEAD_BYTES = 64 * KiB;
const BOM = Buffer.from([0xef, 0xbb, 0xbf]);

/** How files start that are not lines of UTF-8, read as Latin-1. */
const NOT_LINES: readonly [start: RegExp, message: string, fix: string][] = [
  [/^(\xff\xfe|\xfe\xff|(\0[^\0]){2}|([^\0]\0){2})/, 'The file is UTF-16.', 'Save it as UTF-8.'],
  [/^[^ -\xff]\x8b/, 'The file is compressed with gzip.', 'Unpack it first.'],
  [/^[^\n\r]*\r[^\n]+$/, 'Its lines end in a carriage return alone.', 'Save it with LF or CRLF line ends.'],
  [
    /^(\xef\xbb\xbf)?\s*[[{][ \t\r]*\n/,
    'The file is JSON spread over several lines, not one record on each line.',
    "Convert it with `jq -c '.[]'` if it is an array, or else with `jq -c .`.",
  ],
];

/** A line's number and the byte at which it starts. */
export interface LineStart {
  readonly line: number;
  readonly at: number;
}

/** A text file that may grow, or be replaced, between any two calls. Only a few places in it are remembered. */
export class LineFile {
  /** Stands for the first line. Empty while the file has none, and undefined before the first look. */
  id: string | undefined;
  /** The number of the line after the last. */
  end = FIRST_LINE;
  private size = 0;
  private version = '';
  private inode = 0;
  /** About one for each chunk. The last is the line after the last newline. */
  private marks: LineStart[] = [];
  private remembered: LineStart | undefined;

  constructor(readonly path: string) {}

  /** Opens the file, catches up with what has been written to it, and runs `work`. */
  async use<T>(work: (file: FileHandle) => Promise<T> | T): Promise<T> {
    const file = await open(this.path).catch((error: NodeJS.ErrnoException) => {
      throw this.unreadable(`The file cannot be opened (${error.code}).`, 'Correct source.file.');
    });
    try {
      await this.catchUp(file);
      return await work(file);
    } finally {
      await file.close();
    }
  }

  /** The nearest known start at or before this line. */
  markBefore(line: number): LineStart {
    if (this.remembered?.line === line) return this.remembered;
    return this.marks.findLast((mark) => mark.line <= line) ?? this.marks[0];
  }

  /** Where the next read will probably start. */
  remember(start: LineStart): void {
    this.remembered = start;
  }

  /** Whole lines from `start`, at least one. They end in a newline unless they reach the end of the file. */
  async readLines(file: FileHandle, start: LineStart, buffer: Buffer): Promise<Buffer> {
    const bytes = await read(file, buffer.subarray(0, this.size - start.at), start.at);
    if (bytes.length < buffer.length) return bytes;
    const end = bytes.lastIndexOf(NEWLINE) + 1;
    if (end > 0) return bytes.subarray(0, end);
    if (buffer.length < MAX_BATCH_BYTES) {
      return this.readLines(file, start, Buffer.allocUnsafeSlow(Math.min(4 * buffer.length, MAX_BATCH_BYTES)));
    }
    throw new SinkError('LIMIT_EXCEEDED', `This line is longer than ${MAX_BATCH_BYTES / MiB} MiB.`, {
      place: `${this.path}:${start.line}`,
      fix: 'Put one record on each line.',
    });
  }

  private async catchUp(file: FileHandle): Promise<void> {
    const stats = await file.stat();
    if (!stats.isFile()) throw this.unreadable('This is not a regular file.', 'Name one file in source.file.');
    const version = `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
    if (version === this.version) return;

    const head = await read(file, Buffer.allocUnsafe(HEAD_BYTES), 0);
    const start = head.toString('latin1');
    const stranger = NOT_LINES.find(([pattern]) => pattern.test(start));
    if (stranger) throw this.unreadable(stranger[1], stranger[2]);
    const textAt = head.subarray(0, BOM.length).equals(BOM) ? BOM.length : 0;
    const [firstLine] = /^[^\r\n]*/.exec(start.slice(textAt).trimStart()) ?? [];
    const id = firstLine ? createHash('sha256').update(firstLine).digest('base64url').slice(0, 22) : '';
    const hasOnlyGrown = id !== '' && id === this.id && stats.ino === this.inode && stats.size > this.size;
    if (!hasOnlyGrown) {
      this.marks = [{ line: FIRST_LINE, at: textAt }];
      this.remembered = undefined;
    }
    await this.countLines(file, stats.size);
    this.id = id;
    this.version = version;
    this.inode = stats.ino;
    this.size = stats.size;
  }

  private async countLines(file: FileHandle, size: number): Promise<void> {
    const { marks } = this;
    let { line, at } = marks[marks.length - 1];
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, Math.max(0, size - at)));
    for (let chunkAt = at; chunkAt < size; chunkAt += CHUNK_BYTES) {
      const bytes = await read(file, chunk.subarray(0, size - chunkAt), chunkAt);
      for (let found = bytes.indexOf(NEWLINE); found >= 0; found = bytes.indexOf(NEWLINE, found + 1)) {
        line++;
        at = chunkAt + found + 1;
      }
      if (marks.length > 1 && at - marks[marks.length - 2].at < CHUNK_BYTES) marks.pop();
      marks.push({ line, at });
    }
    this.end = at < size ? line + 1 : line;
  }

  private unreadable(message: string, fix: string): SinkError {
    return new SinkError('SOURCE_TOPIC_MISSING', message, { place: this.path, fix });
  }
}

async function read(file: FileHandle, buffer: Buffer, at: number): Promise<Buffer> {
  let filled = 0;
  for (let bytesRead = -1; bytesRead !== 0 && filled < buffer.length; filled += bytesRead) {
    ({ bytesRead } = await file.read(buffer, filled, buffer.length - filled, at + filled));
  }
  return buffer.subarray(0, filled);
}
