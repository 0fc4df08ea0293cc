import { shiftTimestamps } from '../conventions.js';
import { flag, listOf, number, type Options, oneOf } from '../options.js';
import type { Context } from './context.js';
import { RAW_KEYS, readCsvDialect, timestampStandard } from './input-format.js';

type FormatReader = (options: Options, context: Context) => void;

const PARQUET_CODECS = {
  ...{ snappy: 'snappy', gzip: 'gzip', zstd: 'zstd', lz4: 'lz4', lz4_raw: 'lz4', lzo: 'lzo' },
  ...{ uncompressed: 'none', none: 'none' },
};

const parquet: FormatReader = (options, { draft, processZone }) => {
  options.copyAll(draft, 'sink', {
    compression: ['compression', oneOf(PARQUET_CODECS)],
    'block.size': 'parquet.rowGroupSize',
    'page.size': 'parquet.pageSize',
    'dictionary.page.size': 'parquet.dictionaryPageSize',
    'enable.dictionary': ['parquet.dictionary', flag],
  });
  if (options.take('compression')?.value.trim().toLowerCase() === 'lz4_raw')
    draft.set('sink.parquet.lz4Framing', 'raw');
  const unit = options.read('timestamp.time.unit', oneOf(['millis', 'micros', 'nanos'])) ?? 'micros';
  if (options.read('write.int64.timestamp', flag)) draft.set('sink.parquet.timestamps', unit);
  if (!options.read('utc-timezone', flag)) shiftTimestamps(draft, processZone);
  options.tuning(/^(writer|page|memory|bloom|statistics|columnindex|compression\.codec)\./, 'validation', 'batch-size');
};

const orc: FormatReader = (options, { draft }) => {
  options.copy('compress', draft, 'sink.compression', oneOf(['zlib', 'snappy', 'zstd', 'lz4', 'lzo', 'none']));
  options.copyAll(draft, 'sink.orc', {
    'stripe.size': 'stripeSize',
    'stripe.row.count': ['stripeRowCount', number],
    'row.index.stride': ['rowIndexStride', number],
    'compress.size': 'compressionBlockSize',
    'dictionary.key.threshold': ['dictionaryKeyThreshold', number],
    'column.encoding.direct': ['directColumns', listOf(',')],
    'bloom.filter.columns': ['bloomFilterColumns', listOf(',')],
    'bloom.filter.fpp': ['bloomFilterFpp', number],
  });
  if (options.read('create.index', flag) === false) draft.set('sink.orc.rowIndexStride', 0);
  for (const key of ['encrypt', 'mask']) options.only(key, [''], 'Remove it, and use an HDFS encryption zone.');
  options.tuning(/^/);
};

const AVRO_CODECS = { snappy: 'snappy', deflate: 'deflate', bzip2: 'bzip2', zstandard: 'zstd', null: 'none' };

const avro: FormatReader = (options, { draft }) => {
  options.copyAll(draft, 'sink', {
    codec: ['compression', oneOf(AVRO_CODECS)],
    'timestamp_mapping.legacy': ['avro.legacyTimestamps', flag],
  });
  draft.set('sink.avro.recordName', 'org.apache.flink.avro.generated.record');
  options.only('encoding', ['binary'], 'Remove it. Avro files are binary.');
};

const csv: FormatReader = (options, { draft }) => {
  readCsvDialect(options, draft, 'sink.csv');
  draft.set('sink.csv.quoteNullText', false);
  draft.set('sink.csv.scientificDecimals', options.read('write-bigdecimal-in-scientific-notation', flag) ?? true);
  options.tuning('allow-comments', 'ignore-parse-errors');
};

const json: FormatReader = (options, { draft }) => {
  options.copyAll(draft, 'sink.json', {
    'timestamp-format.standard': ['timestamps', timestampStandard],
    'map-null-key.mode': ['nullKeys', oneOf({ fail: 'reject', drop: 'drop', literal: 'literal' })],
    'map-null-key.literal': 'nullKeyLiteral',
    'encode.ignore-null-fields': ['omitNulls', flag],
  });
  draft.set('sink.json.scientificDecimals', !options.read('encode.decimal-as-plain-number', flag));
  options.tuning('fail-on-missing-field', 'ignore-parse-errors', 'decode.json-parser.enabled');
};

const FORMATS: Record<string, FormatReader> = {
  parquet,
  orc,
  avro,
  csv,
  json,
  'debezium-json': (options, context) => {
    json(options, context);
    options.only('schema-include', ['false'], 'Remove it. Flink cannot write the schema either.');
  },
  'canal-json': (options, context) => {
    json(options, context);
    options.tuning('database.include', 'table.include');
  },
  raw: (options, { draft }) => {
    options.copyAll(draft, 'sink.raw', RAW_KEYS);
    draft.set('sink.raw.lineBreaks', 'keep');
  },
};

export function readOutputFormat(options: Options, context: Context): string {
  const option = options.require('format', 'parquet');
  const format = oneOf(Object.keys(FORMATS))(option);
  context.draft.set('sink.format', format, option);
  FORMATS[format](options.under(`${format}.`), context);
  return format;
}
