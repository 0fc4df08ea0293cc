import { z } from 'zod';
import type { Schema } from '../base/sql-type.js';
import { type FormatName, outputFormatKeys } from '../config/schema/output-format.js';
import { createFormat } from './create.js';
import type { FileFormat, InputFile } from './format.js';

/** A file's columns, and a format that reads it. */
export interface DescribedFile {
  readonly schema: Schema;
  readonly format: FileFormat;
}

async function withDefaults(format: FormatName, schema: Schema): Promise<DescribedFile> {
  return { schema, format: await createFormat(z.object(outputFormatKeys).parse({ format }), schema, 'UTC') };
}

/** Opens a file by what it says of itself. Undefined for text, which says nothing, and for others' Avro files. */
export async function detectFormat(file: InputFile): Promise<DescribedFile | undefined> {
  const start = (await file.read(0, Math.min(4, file.length))).toString('latin1');
  if (start === 'Obj\x01') return (await import('./avro/format.js')).openAvroFile(file);
  if (start === 'SEQ\x06') return (await import('./sequence-file/open.js')).openSequenceFile(file);
  if (start === 'PAR1')
    return withDefaults('parquet', await (await import('./parquet/format.js')).readParquetSchema(file));
  if (start.startsWith('ORC')) return withDefaults('orc', await (await import('./orc/format.js')).readOrcSchema(file));
  return undefined;
}
