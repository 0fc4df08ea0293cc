import type { Schema } from '../../base/sql-type.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import { JsonEncoders } from './json-encode.js';
import { textFormat, textParser } from './text-file.js';

export function createJsonFormat(settings: FormatSettings, schema: Schema): Promise<FileFormat> {
  const encoders = new JsonEncoders(settings.json);
  return textFormat(settings, schema, {
    suffix: '.json',
    encode: encoders.object(schema),
    findUnfit: encoders.unfitFinder(schema),
    loadParser: async () => textParser((await import('./json-parse.js')).jsonParser(schema, settings.json)),
  });
}
