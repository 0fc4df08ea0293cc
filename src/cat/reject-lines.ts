import { isUtf8 } from 'node:buffer';
import { z } from 'zod';
import { corruptFile } from '../base/byte-reader.js';
import { outputFormatKeys } from '../config/schema/output-format.js';
import { createFormat } from '../formats/create.js';
import type { InputFile } from '../formats/format.js';

function textOf(base64: string | null): string | undefined {
  const bytes = base64 === null ? undefined : Buffer.from(base64, 'base64');
  return bytes && isUtf8(bytes) ? bytes.toString() : undefined;
}

/** The stored line, which has the exact bytes, with its key and value as text too where they are UTF-8. */
function readable(line: string, file: InputFile): string {
  try {
    const reject = JSON.parse(line);
    return JSON.stringify({ ...reject, keyText: textOf(reject.key), valueText: textOf(reject.value) });
  } catch {
    throw corruptFile(file.path, 'a line is not a rejected record');
  }
}

/** A reject file's records, some lines at a time. */
export async function* rejectLines(file: InputFile): AsyncIterable<string[]> {
  const settings = z.object(outputFormatKeys).parse({ format: 'raw' });
  const lines = await createFormat(settings, [{ name: 'line', type: { kind: 'STRING' } }], 'UTC');
  for await (const { columns, length } of lines.read?.(file) ?? []) {
    yield Array.from({ length }, (_, row) => readable(columns[0].get(row) as string, file));
  }
}
