import { open } from 'node:fs/promises';
import { messageOf, SinkError } from '../base/errors.js';
import { MAX_JOB_FILE_BYTES, MiB } from '../base/limits.js';

/** A job copied from a page or a chat may keep its Markdown fence. Its lines keep their numbers. */
function unfenced(text: string): string {
  const trimmed = text.trimEnd();
  const opening = /^(\s*)```\w* *(?=\n)/.exec(trimmed);
  return opening && trimmed.endsWith('\n```') ? opening[1] + trimmed.slice(opening[0].length, -3) : text;
}

/** A job file's text, with `\n` line ends. */
export class JobText {
  readonly text: string;
  private lineStarts: number[] | undefined;

  constructor(
    readonly name: string,
    text: string,
  ) {
    this.text = unfenced(text.replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n'));
  }

  /** `orders.yaml:12:3`. */
  place(offset: number): string {
    this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)];
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return `${this.name}:${low + 1}:${offset - this.lineStarts[low] + 1}`;
  }

  error(offset: number, message: string, fix: string): SinkError {
    return new SinkError('CONFIG_INVALID', message, { place: this.place(offset), fix });
  }
}

/** Every kind of job file starts with ASCII, so UTF-16 shows even without its byte order mark. */
function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** Reads one byte past the limit at most, and does not trust the size, so pipes and devices are safe to name. */
async function readBounded(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of (await open(path)).createReadStream({ end: MAX_JOB_FILE_BYTES })) chunks.push(chunk);
  return Buffer.concat(chunks);
}

const READ_FAULTS: Record<string, [string, string]> = {
  ENOENT: ['there is no such file', 'Check the path.'],
  EISDIR: ['this is a folder', 'Name a file in it.'],
  EACCES: ['this user may not read the file', "Change the file's permissions."],
};

/** Bytes that are not UTF-8 become U+FFFD. That is harmless in a comment, and refused later in a value. */
export async function readText(path: string): Promise<string> {
  const bytes = await readBounded(path).catch((cause: NodeJS.ErrnoException) => {
    const [message, fix] = READ_FAULTS[cause.code ?? ''] ?? [messageOf(cause), 'Check the path.'];
    throw new SinkError('CONFIG_INVALID', message, { place: path, fix, cause });
  });
  if (bytes.length > MAX_JOB_FILE_BYTES) {
    throw new SinkError('CONFIG_INVALID', `the file is larger than ${MAX_JOB_FILE_BYTES / MiB} MiB`, {
      place: path,
      fix: 'Check that this is the file you meant, and not a data file.',
    });
  }
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) {
    throw new SinkError('CONFIG_INVALID', 'the file is not text', { place: path, fix: 'Save it as UTF-8 text.' });
  }
  return text;
}
