import { SinkError } from '../base/errors.js';
import type { Schema } from '../base/sql-type.js';
import type { Compression, FormatName, FormatSettings } from '../config/schema/output-format.js';
import type { FileFormat } from './format.js';

type FormatFactory = (settings: FormatSettings, schema: Schema, timeZone: string) => FileFormat | Promise<FileFormat>;

interface FormatEntry {
  /** The key of its options in `sink`. */
  readonly section: Exclude<keyof FormatSettings, 'format' | 'compression'>;
  /** The first is the default. */
  readonly codecs: readonly Compression[];
  load(): Promise<FormatFactory>;
}

const TEXT_CODECS: readonly Compression[] = ['none', 'gzip', 'bzip2', 'zstd'];

const changeEvents: FormatEntry = {
  section: 'json',
  codecs: TEXT_CODECS,
  load: async () => (await import('./text/change-events.js')).createChangeEventFormat,
};

const FORMATS: Record<FormatName, FormatEntry> = {
  parquet: {
    section: 'parquet',
    codecs: ['snappy', 'none', 'gzip', 'zstd', 'lz4', 'lzo'],
    load: async () => (await import('./parquet/format.js')).createParquetFormat,
  },
  orc: {
    section: 'orc',
    codecs: ['zlib', 'none', 'snappy', 'lz4', 'zstd', 'lzo'],
    load: async () => (await import('./orc/format.js')).createOrcFormat,
  },
  avro: {
    section: 'avro',
    codecs: ['snappy', 'none', 'deflate', 'zstd', 'bzip2'],
    load: async () => (await import('./avro/format.js')).createAvroFormat,
  },
  csv: { section: 'csv', codecs: TEXT_CODECS, load: async () => (await import('./text/csv.js')).createCsvFormat },
  json: { section: 'json', codecs: TEXT_CODECS, load: async () => (await import('./text/json.js')).createJsonFormat },
  raw: { section: 'raw', codecs: TEXT_CODECS, load: async () => (await import('./text/raw.js')).createRawFormat },
  'hive-text': {
    section: 'hiveText',
    codecs: TEXT_CODECS,
    load: async () => (await import('./text/hive-text.js')).createHiveTextFormat,
  },
  'sequence-file': {
    section: 'sequenceFile',
    codecs: ['none', 'deflate', 'zlib', 'gzip', 'bzip2', 'snappy', 'lz4', 'zstd', 'lzo'],
    load: async () => (await import('./sequence-file/format.js')).createSequenceFileFormat,
  },
  'debezium-json': changeEvents,
  'canal-json': changeEvents,
  custom: {
    section: 'custom',
    codecs: ['none'],
    load: async () => (await import('./custom/format.js')).createCustomFormat,
  },
};

function compressionOf({ format, compression }: FormatSettings): Compression {
  return compression ?? FORMATS[format].codecs[0];
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** What the ledger records: only the settings that shape the chosen format. Equal settings give equal JSON. */
export function formatSettingsOf(sink: FormatSettings): FormatSettings {
  const { format } = sink;
  const { section } = FORMATS[format];
  const holdsHiveRows = format === 'sequence-file' && sink.sequenceFile.layout === 'hive-text';
  const hiveText = holdsHiveRows ? sink.hiveText : undefined;
  const settings = { format, compression: compressionOf(sink), hiveText, [section]: sink[section] };
  return JSON.parse(JSON.stringify(settings, sortKeys));
}

/** Throws CONFIG_INVALID for a codec, a type or an option that the format cannot take. */
export async function createFormat(settings: FormatSettings, schema: Schema, timeZone: string): Promise<FileFormat> {
  const { codecs, load } = FORMATS[settings.format];
  const compression = compressionOf(settings);
  if (!codecs.includes(compression)) {
    throw new SinkError('CONFIG_INVALID', `The ${settings.format} format cannot be compressed with ${compression}`, {
      place: 'sink.compression',
      fix: codecs.length > 1 ? `Use one of ${codecs.join(', ')}.` : 'Remove it, and let the module compress.',
    });
  }
  const create = await load();
  return create({ ...settings, compression }, schema, timeZone);
}
