import { MiB } from '../base/limits.js';
import { nearest } from '../base/nearest.js';
import type { Problem } from './problems.js';
import type { Connector } from './schema/connector.js';
import { mapText } from './shape.js';

export const BUILT_IN_POLICIES = ['success-file', 'metastore'];

const MIN_MEMORY_PER_TASK = MiB;
const MIN_INTERVAL_MS = 10;
/** Node's timers overflow a little past 24 days. */
const MAX_INTERVAL_MS = 24 * 86_400_000;

function* nameProblems({ name, labels }: Connector): Generator<Problem> {
  if (!/^[A-Za-z0-9][\w.-]{0,63}$/.test(name)) {
    const fix = 'Use up to 64 letters, digits, ".", "_" and "-", and start with a letter or digit.';
    yield { key: 'name', message: `"${name}" is not safe in paths and Redis keys`, fix };
  }
  for (const label of Object.keys(labels).filter((each) => !/^(?!__)[A-Za-z_]\w*$/.test(each))) {
    const fix = 'Use letters, digits and "_", and start with a letter.';
    yield { key: `labels.${label}`, message: 'Prometheus does not take this label name', fix };
  }
}

function* sourceProblems({ source }: Connector): Generator<Problem> {
  const given = (['topics', 'topicPattern', 'file'] as const).filter((key) => source[key] !== undefined);
  if (given.length > 1) {
    yield { key: `source.${given[1]}`, message: `it cannot go with source.${given[0]}`, fix: 'Keep one of them.' };
  } else if (given.length === 0) {
    const fix = 'Pass --topic, or set source.topics, source.topicPattern or source.file.';
    yield { key: 'source', message: 'there is no topic to read', fix };
  }
  if (source.file === undefined && source.brokers === undefined) {
    yield { key: 'source', message: 'no Kafka broker is named', fix: 'Pass --brokers, or set source.brokers.' };
  }
}

function* fileNameProblems({ sink }: Connector): Generator<Problem> {
  if (!/^[\p{L}\p{N}][\p{L}\p{N}_.-]{0,31}$/u.test(sink.filePrefix)) {
    const fix = 'Use up to 32 letters, digits, ".", "_" and "-". Readers skip names that start with "." or "_".';
    yield { key: 'sink.filePrefix', message: `"${sink.filePrefix}" cannot start a data file's name`, fix };
  }
  if (!/^[\w.-]{0,32}$/.test(sink.fileSuffix ?? '')) {
    const fix = 'Use up to 32 letters, digits, ".", "_" and "-".';
    yield { key: 'sink.fileSuffix', message: `"${sink.fileSuffix}" cannot end a data file's name`, fix };
  }
  const marker = sink.partitionCommit?.successFileName;
  if (marker !== undefined && !/^(?!\.\.?$|_metadata|_common_metadata)[_.][\w.-]{1,100}$/.test(marker)) {
    yield {
      key: 'sink.partitionCommit.successFileName',
      message: `readers of the table would take "${marker}" for a data file, or could not open it`,
      fix: 'Start it with "_" or ".", as _SUCCESS, and use letters, digits, ".", "_" and "-".',
    };
  }
}

function* commitProblems({ source, sink, watermark }: Connector): Generator<Problem> {
  const policies = sink.partitionCommit?.policies ?? [];
  const key = 'sink.partitionCommit.policies';
  for (const [index, policy] of policies.entries()) {
    if (policies.indexOf(policy) < index) yield { key, message: `${policy} is listed twice`, fix: 'Remove one.' };
    if (BUILT_IN_POLICIES.includes(policy) || /[/\\]|\.[cm]?[jt]s$/.test(policy)) continue;
    const near = nearest(policy, BUILT_IN_POLICIES);
    const fix = near ? `Did you mean ${near}?` : "Use success-file, metastore or a module's path, as ./notify.mjs.";
    yield { key: `${key}.${index}`, message: `there is no policy called ${policy}`, fix };
  }
  if (policies.includes('metastore') && !sink.metastore) {
    const fix = 'Add sink.metastore: { uri: thrift://host:9083, table: database.name }.';
    yield { key, message: 'the metastore policy needs a metastore', fix };
  }
  if (sink.metastore && !policies.includes('metastore')) {
    yield { key: 'sink.metastore', message: 'no policy uses the metastore', fix: `Add metastore to ${key}.` };
  }
  if (sink.partitionCommit?.trigger === 'partition-time' && !watermark && !source.stopAt) {
    yield {
      key: 'sink.partitionCommit.trigger',
      message: 'partition-time needs a watermark, or no partition would ever be sealed',
      fix: 'Declare a watermark on the event time column, or use process-time.',
    };
  }
}

function* quantityProblems(connector: Connector): Generator<Problem> {
  const { memory, parallelism, checkpoint, sink, watermark, rateLimit } = connector;
  if (memory < parallelism * MIN_MEMORY_PER_TASK) {
    const fix = `Give at least ${parallelism}MB. A number with no unit is bytes.`;
    yield { key: 'memory', message: `${memory} bytes is under 1MB for each task`, fix };
  }
  const intervals = {
    'checkpoint.interval': checkpoint.interval,
    'watermark.idleTimeout': watermark?.idleTimeout,
    'sink.rolling.checkInterval': sink.rolling?.checkInterval,
  };
  for (const [key, ms] of Object.entries(intervals)) {
    if (ms === undefined || (ms >= MIN_INTERVAL_MS && ms <= MAX_INTERVAL_MS)) continue;
    yield { key, message: `${ms}ms is not from 10ms to 24d`, fix: 'Give a unit, as 10s. A bare number is ms.' };
  }
  const sizes = {
    'sink.rolling.fileSize': sink.rolling?.fileSize,
    'sink.compaction.fileSize': sink.compaction?.fileSize,
    rateLimit,
  };
  for (const [key, bytes] of Object.entries(sizes)) {
    if (bytes === 0) yield { key, message: 'it cannot be 0', fix: 'Give a size, as 128MB, or remove the key.' };
  }
}

function textProblems(connector: Connector): Problem[] {
  const problems: Problem[] = [];
  mapText(connector, (text, { path }) => {
    const key = path.join('.');
    if (`${key}${text}`.includes('\uFFFD') && path.at(-1) !== 'comment') {
      problems.push({ key, message: 'this text is not UTF-8', fix: 'Save the file as UTF-8.' });
    }
    return text;
  });
  return problems;
}

/** JavaScript sorts whole-number keys first, which would move a column without a word. */
function* columnOrderProblems({ schema, sink }: Connector): Generator<Problem> {
  const lists = { schema, 'sink.columns': sink.columns, 'sink.partitionBy': sink.partitionBy };
  for (const [key, columns] of Object.entries(lists)) {
    for (const name of Object.keys(columns ?? {}).filter((each) => /^(0|[1-9]\d*)$/.test(each))) {
      const fix = `Start the name with a letter, as c${name}.`;
      yield { key: `${key}.${name}`, message: 'a column whose name is a whole number cannot keep its position', fix };
    }
  }
}

/** What no single key's schema can see. */
export function crossProblems(connector: Connector): Problem[] {
  const checks = [
    nameProblems,
    sourceProblems,
    fileNameProblems,
    commitProblems,
    quantityProblems,
    columnOrderProblems,
    textProblems,
  ];
  return checks.flatMap((check) => [...check(connector)]);
}
