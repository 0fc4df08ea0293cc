import type { Draft } from '../../config/draft.js';
import { flag, javaText, type KeyMap, listOf, type Options, oneOf, refusal } from '../options.js';

export const timestampStandard = oneOf(['sql', 'iso-8601']);

/** The keys that mean the same for a topic and for files, less `csv.disable-quote-character`. */
const CSV_DIALECT: KeyMap = {
  'field-delimiter': ['delimiter', javaText],
  'quote-character': 'quote',
  'escape-character': 'escape',
  'null-literal': 'nullLiteral',
  'array-element-delimiter': 'arrayDelimiter',
};

export function readCsvDialect(options: Options, draft: Draft, section: string): void {
  options.copyAll(draft, section, CSV_DIALECT);
  if (options.read('disable-quote-character', flag)) draft.set(`${section}.quote`, null);
}

export const RAW_KEYS: KeyMap = {
  charset: 'charset',
  endianness: ['endianness', oneOf(['big-endian', 'little-endian'])],
};

type FormatReader = (options: Options, draft: Draft, section: string) => void;

const json: FormatReader = (options, draft, section) => {
  options.copyAll(draft, section, {
    'ignore-parse-errors': ['ignoreParseErrors', flag],
    'fail-on-missing-field': ['json.failOnMissingField', flag],
  });
  const standard = options.read('timestamp-format.standard', timestampStandard) ?? 'sql';
  // A key and a value share the setting, so where they differ both forms are read.
  const earlier = draft.get('source.timestamps.standard') ?? standard;
  draft.set('source.timestamps.standard', earlier === standard ? standard : 'any');
  options.tuning('map-null-key.mode', 'map-null-key.literal', 'decode.json-parser.enabled', /^encode\./);
};

const canal: FormatReader = (options, draft, section) => {
  json(options, draft, section);
  options.copyAll(draft, 'source.canal', { 'database.include': 'database', 'table.include': 'table' });
};

function confluentAvro(options: Options, draft: Draft, section: string): void {
  const registry = `${section}.avro.registry`;
  for (const keys of [options.under('schema-registry.'), options]) {
    keys.copyAll(draft, registry, { url: 'url', 'bearer-auth.token': 'token' });
    const userInfo = keys.take('basic-auth.user-info');
    if (userInfo) {
      const [username, ...password] = userInfo.value.split(':');
      draft.set(`${registry}.username`, username, userInfo);
      draft.set(`${registry}.password`, password.join(':'), userInfo);
    }
    keys.tuning('subject', 'basic-auth.credentials-source', 'bearer-auth.credentials-source');
    const store = keys.takeAll(/^ssl\./)[0]?.[1];
    if (store) {
      const fix = 'Remove it, run convert, and give PEM or PKCS12 files in source.avro.registry.tls.';
      throw refusal(store, "the registry's Java stores are not read", fix);
    }
  }
  if (draft.get(`${registry}.url`) === undefined) options.require('url', 'http://localhost:8081');
  options.copy('schema', draft, `${section}.avro.schema`);
}

const FORMATS: Record<string, FormatReader> = {
  json,
  csv: (options, draft, section) => {
    readCsvDialect(options, draft, `${section}.csv`);
    options.copyAll(draft, section, {
      'allow-comments': ['csv.allowComments', flag],
      'ignore-parse-errors': ['ignoreParseErrors', flag],
    });
    options.tuning('write-bigdecimal-in-scientific-notation');
  },
  raw: (options, draft, section) => {
    options.copy('charset', draft, `${section}.charset`);
    options.copyAll(draft, `${section}.raw`, { endianness: RAW_KEYS.endianness });
  },
  avro: (options) => {
    options.only('encoding', ['binary'], "Send Avro's binary encoding, or read the records as 'json'.");
    // Both mappings store the same number, which is read by the column's type.
    options.tuning('codec', 'timestamp_mapping.legacy');
  },
  'avro-confluent': confluentAvro,
  'debezium-json': (options, draft, section) => {
    json(options, draft, section);
    options.copy('schema-include', draft, 'source.debezium.schemaInclude', flag);
  },
  'canal-json': canal,
  'canal-json-inlong': canal,
};

/** Formats that are one of ours under another name. Their keys start with that name. */
const ALIASES: Record<string, string> = { 'avro-confluent': 'avro', 'canal-json-inlong': 'canal-json' };

function readPayload(options: Options, prefix: string, draft: Draft, section: string): void {
  const option = options.require(`${prefix}format`, 'json');
  const format = oneOf(Object.keys(FORMATS))(option);
  draft.set(`${section}.format`, ALIASES[format] ?? format, option);
  FORMATS[format](options.under(`${prefix}${format}.`), draft, section);
}

/** The formats of a Kafka table's values and keys. */
export function readInputFormats(options: Options, draft: Draft): void {
  const [plain, prefixed] = [options.take('format'), options.take('value.format')];
  if (plain && prefixed) throw refusal(prefixed, 'format is set too', 'Keep one of the two.');
  readPayload(options, prefixed ? 'value.' : '', draft, 'source');

  const valueFields = options.read('value.fields-include', oneOf({ all: 'all', except_key: 'except-key' }));
  if (options.take('key.format') ?? options.take('key.fields')) {
    readPayload(options, 'key.', draft, 'source.key');
    const fields = options.require('key.fields', 'id;region');
    draft.set('source.key.fields', listOf(';')(fields), fields);
    options.copy('key.fields-prefix', draft, 'source.key.prefix');
    draft.set('source.key.valueFields', valueFields ?? 'all');
  }

  draft.set('source.conversion', 'flink');
  // Flink stops at a bad record, or with ignore-parse-errors skips any number of them.
  if (draft.get('source.ignoreParseErrors') || draft.get('source.key.ignoreParseErrors'))
    draft.set('rejects.maxShare', 1);
  else draft.set('onBadRecord', 'fail');
}
