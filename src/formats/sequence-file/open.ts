import type { Field, SqlType } from '../../base/sql-type.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { DescribedFile } from '../detect.js';
import type { InputFile } from '../format.js';
import { readLayout } from './container.js';
import { createSequenceFileFormat } from './format.js';

const TYPES = new Map<string, SqlType | null>([
  ['Text', { kind: 'STRING' }],
  ['BytesWritable', { kind: 'BYTES' }],
  ['IntWritable', { kind: 'INT' }],
  ['LongWritable', { kind: 'BIGINT' }],
  ['NullWritable', null],
]);

/** Reads a file by its header, as the columns `key` and `value`. Undefined for a class that we never write. */
export async function openSequenceFile(file: InputFile): Promise<DescribedFile | undefined> {
  const layout = await readLayout(file);
  if (!layout) return undefined;
  const [key, value] = [TYPES.get(layout.keyClass), TYPES.get(layout.valueClass)];
  if (key === undefined || value === undefined || !(key || value)) return undefined;
  const schema: Field[] = Object.entries({ key, value }).flatMap(([name, type]) => (type ? [{ name, type }] : []));
  const { compression, compressesBlocks } = layout;
  const sequenceFile = {
    layout: value ? 'key-value' : 'key-only',
    compressionType: compression === 'none' ? 'none' : compressesBlocks ? 'block' : 'record',
  };
  return { schema, format: await createSequenceFileFormat({ compression, sequenceFile } as FormatSettings, schema) };
}
