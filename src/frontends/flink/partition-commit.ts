import { listOf, type Option, type Options, oneOf, refusal } from '../options.js';
import type { Context } from './context.js';

const SECTION = 'sink.partitionCommit';

function modulePath(option: Option, kind: string): string {
  if (/\.[cm]?[jt]s$/.test(option.value)) return option.value;
  const fix = `Write the ${kind} as a JavaScript module, and give its path here, as '${option.label}' = './${kind}.mjs'.`;
  throw refusal(option, `the Java class ${option.value} cannot run here`, fix);
}

function readPolicies(options: Options, { draft, notices }: Context): string[] {
  const commit = options.under('sink.partition-commit.');
  const option = commit.take('policy.kind');
  const kinds = option
    ? listOf(',')(option).map((value) => oneOf(['success-file', 'metastore', 'custom'])({ ...option, value }))
    : [];
  if (!kinds.includes('custom')) commit.tuning('policy.class');
  commit.only('policy.class.parameters', [''], 'Put the values in the module.');
  // Flink has no key for a metastore, so these two are ours.
  const hasMetastore = options.copy('metastore.uri', draft, 'sink.metastore.uri') !== undefined;
  options.copy('metastore.table', draft, 'sink.metastore.table');
  if (kinds.includes('metastore') && !hasMetastore) {
    const advice = "To register partitions, add 'metastore.uri' and 'metastore.table'.";
    notices.add(`the metastore policy does nothing, since the table names no metastore. ${advice}`, option);
  }
  return [...new Set(kinds)]
    .filter((kind) => kind !== 'metastore' || hasMetastore)
    .map((kind) => (kind === 'custom' ? modulePath(commit.require('policy.class', './policy.mjs'), 'policy') : kind));
}

/** Flink's rule is kept as it is, so say when its zones do not line up. */
function warnOfZones(zone: Option | undefined, { draft, notices }: Context): void {
  if (!draft.get('watermark')) return;
  const rowZone = draft.get('watermark.timeZone') ?? draft.get('timeZone');
  const partitionZone = zone?.value ?? 'UTC';
  if (rowZone === partitionZone) return;
  notices.add(
    `As in Flink, event times are read in ${rowZone} but partition times in ${partitionZone}. If partitions follow ` +
      `the event time, they are sealed early or late: set 'sink.partition-commit.watermark-time-zone' to '${rowZone}'.`,
  );
}

export function readPartitionCommit(options: Options, isPartitioned: boolean, context: Context): void {
  const { draft, notices } = context;
  const commit = options.under('sink.partition-commit.');
  const extractor = options.under('partition.time-extractor.');
  const policies = readPolicies(options, context);
  draft.set(`${SECTION}.policies`, policies, commit.take('policy.kind'));
  commit.copyAll(draft, SECTION, {
    trigger: ['trigger', oneOf(['process-time', 'partition-time'])],
    delay: 'delay',
    'success-file.name': 'successFileName',
  });
  extractor.copyAll(draft, SECTION, {
    'timestamp-pattern': 'timestampPattern',
    'timestamp-formatter': 'timestampFormatter',
  });
  if (extractor.read('kind', oneOf(['default', 'custom'])) === 'custom') {
    const option = extractor.require('class', './extractor.mjs');
    draft.set(`${SECTION}.timeExtractor`, modulePath(option, 'extractor'), option);
  } else extractor.tuning('class');
  const zone = commit.take('watermark-time-zone');

  if (policies.length === 0 || !isPartitioned) {
    const unused = commit.take('policy.kind') ?? commit.take('trigger') ?? commit.take('delay');
    const reason = isPartitioned ? 'the table has no commit policy' : 'the table has no partitions';
    if (unused) notices.add(`as in Flink, nothing is sealed, since ${reason}.`, unused);
    draft.set(SECTION, undefined);
    draft.set('sink.metastore', undefined);
  } else if (draft.get(`${SECTION}.trigger`) === 'partition-time') {
    draft.set(`${SECTION}.timeZone`, zone?.value ?? 'UTC', zone);
    warnOfZones(zone, context);
  }
}
