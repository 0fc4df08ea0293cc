import { SinkError } from '../base/errors.js';
import type { Schema } from '../base/sql-type.js';
import type { CsvOptions, FormatSettings, HiveTextOptions } from '../config/schema/output-format.js';

export type Parameters = Readonly<Record<string, string>>;

/** The classes that read a table's files, and their settings. */
export interface FileStorage {
  readonly input: string;
  readonly output: string;
  readonly serde: string;
  readonly parameters: Parameters;
}

const IO = 'org.apache.hadoop.hive.ql.io';
const SERDES = 'org.apache.hadoop.hive.serde2';
const TEXT = { input: 'org.apache.hadoop.mapred.TextInputFormat', output: `${IO}.HiveIgnoreKeyTextOutputFormat` };
const SEQUENCE = {
  input: 'org.apache.hadoop.mapred.SequenceFileInputFormat',
  output: `${IO}.HiveSequenceFileOutputFormat`,
};
const LAZY = `${SERDES}.lazy.LazySimpleSerDe`;
/** OpenCSV always has an escape character, and takes `"` to mean `\`. Some databases cannot store a NUL. */
const NO_CSV_ESCAPE = '\x7f';

type Serde = Pick<FileStorage, 'serde' | 'parameters'>;

function classes(input: string, output: string, serde: string): FileStorage {
  return { input: `${IO}.${input}`, output: `${IO}.${output}`, serde, parameters: {} };
}

/** Hive reads a separator that looks like a number as the code of a byte. */
const separator = (character: string): string => (/^\d$/.test(character) ? `${character.charCodeAt(0)}` : character);

function delimited(delimiter: string, parameters: Parameters): Serde {
  if (Buffer.byteLength(delimiter) > 1) {
    return { serde: `${SERDES}.MultiDelimitSerDe`, parameters: { 'field.delim': delimiter, ...parameters } };
  }
  const byte = separator(delimiter);
  return { serde: LAZY, parameters: { 'field.delim': byte, 'serialization.format': byte, ...parameters } };
}

function hiveText(options: HiveTextOptions): Serde {
  return delimited(options.delimiter, {
    'collection.delim': separator(options.collectionDelimiter),
    // As Hive 2 spells it.
    'colelction.delim': separator(options.collectionDelimiter),
    'mapkey.delim': separator(options.mapKeyDelimiter),
    'serialization.null.format': options.nullLiteral,
    'serialization.encoding': options.charset,
    ...(options.escape && { 'escape.delim': separator(options.escape), 'serialization.escape.crlf': 'true' }),
  });
}

function csv({ delimiter, quote, escape: escapeCharacter, nullLiteral }: CsvOptions): Serde {
  if (quote === null) {
    const escaping = escapeCharacter && { 'escape.delim': separator(escapeCharacter) };
    return delimited(delimiter, { 'serialization.null.format': nullLiteral, ...escaping });
  }
  const escapeChar = escapeCharacter === undefined || escapeCharacter === quote ? NO_CSV_ESCAPE : escapeCharacter;
  return { serde: `${SERDES}.OpenCSVSerde`, parameters: { separatorChar: delimiter, quoteChar: quote, escapeChar } };
}

function noSerde(what: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', `Hive has no reader for ${what}`, { place: 'sink.metastore', fix });
}

/** Undefined for the `custom` format, of which only its author knows how Hive reads it. */
export function fileStorageOf(settings: FormatSettings, schema: Schema): FileStorage | undefined {
  switch (settings.format) {
    case 'parquet': {
      const serde = `${IO}.parquet.serde.ParquetHiveSerDe`;
      return classes('parquet.MapredParquetInputFormat', 'parquet.MapredParquetOutputFormat', serde);
    }
    case 'orc':
      return classes('orc.OrcInputFormat', 'orc.OrcOutputFormat', `${IO}.orc.OrcSerde`);
    case 'avro':
      return classes('avro.AvroContainerInputFormat', 'avro.AvroContainerOutputFormat', `${SERDES}.avro.AvroSerDe`);
    case 'json':
    case 'debezium-json':
    case 'canal-json':
      return { ...TEXT, serde: 'org.apache.hive.hcatalog.data.JsonSerDe', parameters: {} };
    case 'csv':
      return { ...TEXT, ...csv(settings.csv) };
    case 'hive-text':
      return { ...TEXT, ...hiveText(settings.hiveText) };
    case 'sequence-file':
      if (settings.sequenceFile.layout === 'hive-text') return { ...SEQUENCE, ...hiveText(settings.hiveText) };
      throw noSerde('a SequenceFile of keys and values', 'Set `sink.sequenceFile.layout` to hive-text.');
    case 'raw': {
      if (schema[0]?.type.kind !== 'STRING') throw noSerde('raw bytes or numbers', 'Cast the column to STRING.');
      const wholeLine = { 'serialization.last.column.takes.rest': 'true' };
      return { ...TEXT, serde: LAZY, parameters: { ...wholeLine, 'serialization.encoding': settings.raw.charset } };
    }
    case 'custom':
      return undefined;
  }
}

/** Packages differ between Hive's versions and vendors. */
const simpleName = (className: string): string => className.slice(className.lastIndexOf('.') + 1);

export function isReadByPosition({ serde }: FileStorage): boolean {
  return /^(LazySimple|MultiDelimit|OpenCSV)/.test(simpleName(serde));
}

/** What a SerDe makes of its parameters, with its defaults. */
function textSettings({ serde, parameters: given }: FileStorage, isNested: boolean): Parameters {
  const common = { 'skip.header.line.count': '0', 'skip.footer.line.count': '0' };
  const pick = (defaults: Parameters): Parameters =>
    Object.fromEntries(Object.entries(defaults).map(([key, fallback]) => [key, given[key] ?? fallback]));
  if (simpleName(serde) === 'OpenCSVSerde') return pick({ ...common, separatorChar: ',', quoteChar: '"' });
  const byte = (text: string): string => (/^\d+$/.test(text) ? String.fromCharCode(Number(text)) : text);
  const delimiter = given['field.delim'] ?? given['serialization.format'] ?? '1';
  return {
    ...pick({ ...common, 'serialization.null.format': '\\N' }),
    'field.delim': serde === LAZY ? byte(delimiter) : delimiter,
    'escape.delim': byte(given['escape.delim'] ?? ''),
    'serialization.encoding': (given['serialization.encoding'] ?? 'UTF8').toUpperCase().replace(/[-_]/g, ''),
    ...(isNested && {
      'collection.delim': byte(given['collection.delim'] ?? given['colelction.delim'] ?? '2'),
      'mapkey.delim': byte(given['mapkey.delim'] ?? '3'),
    }),
    ...(given['escape.delim'] && pick({ 'serialization.escape.crlf': 'false' })),
  };
}

/** Why a table that is stored as `theirs` would misread our files, if it would. */
export function storageConflict(theirs: FileStorage, ours: FileStorage, isNested: boolean): string | undefined {
  for (const key of ['input', 'serde'] as const) {
    const [found, needed] = [simpleName(theirs[key]), simpleName(ours[key])];
    if (found !== needed) return `it is read with ${found || 'a storage handler'}, but the files need ${needed}`;
  }
  if (!isReadByPosition(ours)) return undefined;
  const found = textSettings(theirs, isNested);
  const differing = Object.entries(textSettings(ours, isNested)).find(([key, value]) => found[key] !== value);
  if (!differing) return undefined;
  const [key, needed] = differing;
  return `its ${key} is ${JSON.stringify(found[key])}, but the files need ${JSON.stringify(needed)}`;
}
