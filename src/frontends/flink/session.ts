import { parseDuration } from '../../config/scalars.js';
import { setParallelism } from '../conventions.js';
import { type Options, oneOf } from '../options.js';
import type { Context } from './context.js';

const CUT_OVER = "Stop the Flink job with a savepoint and start from 'group-offsets'. See docs/migration.md.";

/** The SET statements. Call it after the source table, and before the sink table, whose own keys win. */
export function readSession(settings: Options, { draft, notices, processZone }: Context): void {
  const zone = settings.take('table.local-time-zone');
  const isSet = zone !== undefined && zone.value !== 'default';
  draft.set('timeZone', isSet ? zone.value : processZone, zone);
  if (!isSet && processZone !== 'UTC') {
    notices.add(`table.local-time-zone is not set, so times use this process's zone, ${processZone}.`);
  }

  settings.copy('execution.checkpointing.interval', draft, 'checkpoint.interval');
  const idle = settings.take('table.exec.source.idle-timeout');
  const isIdleWanted = idle && !idle.value.trim().startsWith('-') && parseDuration(idle.value) !== 0;
  if (isIdleWanted && draft.get('watermark') && !draft.get('watermark.idleTimeout')) {
    draft.set('watermark.idleTimeout', idle.value, idle);
  }

  const parallelisms = ['table.exec.resource.default-parallelism', 'parallelism.default'].map((key) =>
    settings.take(key),
  );
  setParallelism(
    draft,
    parallelisms.find((option) => option && option.value !== '-1'),
    notices,
  );
  settings.copy('pipeline.name', draft, 'labels.pipeline');

  for (const [key, option] of settings.under('flink.hadoop.').takeAll()) {
    draft.set(['sink', 'hadoopConfig', key], option.value, option);
  }
  settings.under('security.kerberos.').copyAll(draft, 'sink.kerberos', {
    'login.principal': 'principal',
    'login.keytab': 'keytab',
  });

  settings.only('table.exec.legacy-cast-behaviour', ['disabled'], 'Remove it, and use TRY_CAST where a cast may fail.');
  settings.only('table.exec.sink.type-length-enforcer', ['ignore'], 'Remove it, and use SUBSTRING or RPAD.');
  settings.only('table.exec.source.cdc-events-duplicate', ['false'], 'Remove it. Change events land as they come.');
  settings.only('table.sql-dialect', ['default'], "Declare the table with 'connector' = 'filesystem'.");
  settings.only('execution.savepoint.path', [''], CUT_OVER);
  settings.only('execution.state-recovery.path', [''], CUT_OVER);
}

export function dropsNullRows(settings: Options): boolean {
  return settings.read('table.exec.sink.not-null-enforcer', oneOf(['error', 'drop'])) === 'drop';
}
