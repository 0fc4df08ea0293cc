import type { Draft } from '../../config/draft.js';
import { setParallelism, shiftTimestamps } from '../conventions.js';
import { flag, javaText, number, type Options, oneOf } from '../options.js';

export type FileType = 'text' | 'orc' | 'parquet';

/** For each value of `compress`: our codec, and the suffix that ChunJun gives the file. */
const CODECS: Record<FileType, Record<string, readonly [codec: string, suffix: string]>> = {
  text: { '': ['none', ''], none: ['none', ''], gzip: ['gzip', '.gz'], bzip2: ['bzip2', '.bz2'] },
  orc: {
    '': ['zlib', ''],
    zlib: ['zlib', ''],
    none: ['none', ''],
    snappy: ['snappy', '.snappy'],
    gzip: ['zlib', '.gz'],
    bzip: ['zlib', '.bz'],
    lz4: ['lz4', '.lz4'],
  },
  parquet: {
    '': ['snappy', '.snappy'],
    none: ['none', ''],
    snappy: ['snappy', '.snappy'],
    gzip: ['gzip', '.gz'],
    lzo: ['lzo', '.lzo'],
  },
};

/** How JSON jobs and SQL jobs differ. */
interface Dialect {
  readonly spell: (key: string) => string;
  readonly hadoopPrefix: string;
  readonly text: { readonly nullLiteral: string; readonly timestamps: string };
}

const JSON_DIALECT: Dialect = {
  spell: (key) => key,
  hadoopPrefix: 'hadoopConfig.',
  text: { nullLiteral: '\\N', timestamps: 'shortest' },
};

const SQL_DIALECT: Dialect = {
  spell: (key) => key.replace(/[A-Z]+/g, (capitals) => `-${capitals.toLowerCase()}`),
  hadoopPrefix: 'properties.',
  text: { nullLiteral: 'null', timestamps: 'jdbc' },
};

const HADOOP_KEYS = {
  'hadoop.user.name': 'user',
  principal: 'kerberos.principal',
  principalFile: 'kerberos.keytab',
  'java.security.krb5.conf': 'kerberos.config',
};

function readLocation(options: Options, { spell, hadoopPrefix }: Dialect, draft: Draft): void {
  const hadoop = options.under(hadoopPrefix);
  hadoop.copyAll(draft, 'sink', HADOOP_KEYS);
  hadoop.tuning('job-identifier', 'useLocalFile');
  for (const [key, option] of hadoop.takeAll()) draft.set(['sink', 'hadoopConfig', key], option.value, option);

  const path = options.require('path', '/warehouse/orders');
  const isWhole = /^\w+:\//.test(path.value.trim());
  const known = options.take(spell('defaultFS')) ?? hadoop.take('fs.defaultFS');
  const root = isWhole ? '' : (known ?? options.require(spell('defaultFS'), 'hdfs://namenode:8020')).value.trim();
  const scheme = isWhole || /^\w+:\//.test(root) ? '' : 'hdfs://';
  const parts = [scheme + root, path.value.trim(), options.take(spell('fileName'))?.value.trim()].filter(Boolean);
  const joined = parts.reduce((left = '', right = '') => `${left.replace(/\/$/, '')}/${right.replace(/^\/+/, '')}`);
  draft.set('sink.path', joined, path);
}

function readFormat(options: Options, dialect: Dialect, draft: Draft, processZone: string): FileType {
  const { spell } = dialect;
  const typeOption = options.require(spell('fileType'), 'parquet');
  const fileType = oneOf(['text', 'orc', 'parquet'])(typeOption);
  draft.set('sink.format', fileType === 'text' ? 'hive-text' : fileType, typeOption);

  const compress = options.take('compress');
  const [codec, suffix] = compress ? oneOf(CODECS[fileType])(compress) : CODECS[fileType][''];
  draft.set('sink.compression', codec, compress);
  draft.set('sink.fileSuffix', suffix);
  if (suffix === '.bz') options.notices.add('ORC has no BZIP codec, so the files use ZLIB.', compress);

  const textKeys = [spell('fieldDelimiter'), 'encoding'];
  const parquetKeys = [spell('enableDictionary'), 'rowGroupSIze', spell('rowGroupSize')];
  if (fileType === 'text') {
    draft.set('sink.hiveText', { ...dialect.text, binary: 'list' });
    // A JSON job can only have meant the escape by "\\001", and SQL jobs decode it.
    options.copy(textKeys[0], draft, 'sink.hiveText.delimiter', (option) => javaText(option) || '\x01');
    options.copy('encoding', draft, 'sink.hiveText.charset');
  } else options.tuning(...textKeys);
  if (fileType === 'parquet') {
    options.copy(parquetKeys[0], draft, 'sink.parquet.dictionary', flag);
    for (const key of parquetKeys.slice(1)) options.copy(key, draft, 'sink.parquet.rowGroupSize', number);
    shiftTimestamps(draft, processZone);
  } else options.tuning(...parquetKeys);
  return fileType;
}

function readWriter(options: Options, dialect: Dialect, draft: Draft, processZone: string): FileType {
  const { spell } = dialect;
  readLocation(options, dialect, draft);
  const fileType = readFormat(options, dialect, draft, processZone);
  options.copy(
    spell('writeMode'),
    draft,
    'sink.writeMode',
    oneOf({ '': 'append', append: 'append', overwrite: 'overwrite' }),
  );
  // ChunJun shows its files at every checkpoint, so the size is a cap and holds nothing back.
  if (options.copy(spell('maxFileSize'), draft, 'sink.rolling.fileSize', number)) {
    draft.set('sink.rolling.rolloverInterval', 0);
  }
  options.tuning(...['nextCheckRows', 'filterRegex', 'jobIdentifier'].map(spell));
  return fileType;
}

const NO_END_MARKER = 'Remove it. To mark finished data, run convert and add sink.partitionCommit.';

/** The parameters of a JSON job's `hdfswriter`, less its columns. */
export function readHdfsParameters(options: Options, draft: Draft, processZone: string): FileType {
  options.only('finishedFileName', [''], NO_END_MARKER);
  // ChunJun's HDFS writer declares these and never reads them.
  options.tuning('suffix', 'fromLine');
  return readWriter(options, JSON_DIALECT, draft, processZone);
}

/** The options of an `hdfs-x` table. */
export function readHdfsTable(options: Options, draft: Draft, processZone: string): void {
  options.only('sink.commit.finished-file.name', [''], NO_END_MARKER);
  // Older SQL jobs spell their keys as JSON jobs do.
  const spell = (key: string): string => (options.has(key) ? key : SQL_DIALECT.spell(key));
  readWriter(options, { ...SQL_DIALECT, spell }, draft, processZone);
  setParallelism(draft, options.take('sink.parallelism'), options.notices);
  options.tuning('scan.parallelism');
  options.finish();
}
