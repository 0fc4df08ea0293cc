import type { Int32Column } from '../../base/columns/index.js';
import { DELETE, INSERT, UPDATE_BEFORE } from '../../base/decoded.js';
import { invariant } from '../../base/errors.js';
import type { Schema } from '../../base/sql-type.js';
import type { FormatSettings, JsonOptions } from '../../config/schema/output-format.js';
import type { FileFormat } from '../format.js';
import { unfit } from '../rows/cells.js';
import { JsonEncoders } from './json-encode.js';
import { type LineParser, textFormat, textParser } from './text-file.js';

/** The text around a row. An update has none of its own: it is written as a delete and then an insert. */
interface Envelope {
  readonly insert: readonly [string, string];
  readonly delete: readonly [string, string];
}

const CANAL: Envelope = { insert: ['{"data":[', '],"type":"INSERT"}'], delete: ['{"data":[', '],"type":"DELETE"}'] };

function debezium(omitNulls: boolean): Envelope {
  return {
    insert: [omitNulls ? '{"after":' : '{"before":null,"after":', ',"op":"c"}'],
    delete: ['{"before":', omitNulls ? ',"op":"d"}' : ',"after":null,"op":"d"}'],
  };
}

async function loadEventParser(dataSchema: Schema, options: JsonOptions, envelope: Envelope): Promise<LineParser> {
  const parseObject = (await import('./json-parse.js')).jsonParser(dataSchema, options);
  return textParser((line) => {
    const encloses = ([head, tail]: readonly string[]): boolean => line.startsWith(head) && line.endsWith(tail);
    const isDelete = encloses(envelope.delete);
    if (!isDelete && !encloses(envelope.insert)) throw unfit('it is neither an insert nor a delete');
    const [head, tail] = isDelete ? envelope.delete : envelope.insert;
    return [...parseObject(line.slice(head.length, -tail.length)), isDelete ? DELETE : INSERT];
  });
}

/** `debezium-json` and `canal-json`. The schema's last column is each row's change kind, and is not a field. */
export function createChangeEventFormat(settings: FormatSettings, schema: Schema): Promise<FileFormat> {
  invariant(schema.at(-1)?.type.kind === 'TINYINT', 'A change format needs the change kind as its last column');
  const dataSchema = schema.slice(0, -1);
  const texts = settings.format === 'canal-json' ? CANAL : debezium(settings.json.omitNulls);
  const toBytes = (parts: readonly string[]): Buffer[] => parts.map((part) => Buffer.from(part));
  const envelope = { insert: toBytes(texts.insert), delete: toBytes(texts.delete) };
  const encoders = new JsonEncoders(settings.json);
  const encodeObject = encoders.object(dataSchema);
  return textFormat(settings, schema, {
    suffix: '.json',
    encode(columns, row, out) {
      const kind = (columns[dataSchema.length] as Int32Column).values[row];
      const [head, tail] = kind === DELETE || kind === UPDATE_BEFORE ? envelope.delete : envelope.insert;
      out.bytes(head);
      encodeObject(columns, row, out);
      out.bytes(tail);
    },
    findUnfit: encoders.unfitFinder(dataSchema),
    loadParser: () => loadEventParser(dataSchema, settings.json, texts),
  });
}
