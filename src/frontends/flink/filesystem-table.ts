import { setParallelism } from '../conventions.js';
import { flag, type Options } from '../options.js';
import type { Context } from './context.js';
import { readInlongKeys } from './inlong.js';
import { readOutputFormat } from './output-format.js';
import { readPartitionCommit } from './partition-commit.js';

/** Flink ends a file of these at every checkpoint. */
const BULK_FORMATS = ['parquet', 'orc', 'avro', 'csv'];

/** Flink keeps other files open until they roll. A bulk format holds rows only if the job asks for an age or compaction. */
function readRolling(options: Options, format: string, { draft, notices }: Context): void {
  const policy = options.under('sink.rolling-policy.');
  const size = policy.copy('file-size', draft, 'sink.rolling.fileSize');
  const rollover = policy.copy('rollover-interval', draft, 'sink.rolling.rolloverInterval');
  const inactivity = policy.copy('inactivity-interval', draft, 'sink.rolling.inactivityInterval');
  const check = policy.copy('check-interval', draft, 'sink.rolling.checkInterval');
  const compacts = options.read('auto-compaction', flag) ?? false;
  const age = rollover?.value ?? '30min';
  if (compacts) {
    draft.set('sink.compaction.maxAge', age, rollover);
    options.copy('compaction.file-size', draft, 'sink.compaction.fileSize');
  } else options.tuning('compaction.file-size');

  if (!compacts && !BULK_FORMATS.includes(format)) draft.set('sink.rolling', draft.get('sink.rolling') ?? {});
  else if (compacts || rollover || inactivity) {
    notices.add(
      `Files are merged across checkpoints, so rows show when their file is full, ${age} old or sealed; Flink shows ` +
        "them at each checkpoint. For fresher rows, lower 'sink.rolling-policy.rollover-interval'.",
    );
  } else if (size || check) draft.set('sink.rolling.rolloverInterval', 0);
}

/** A `filesystem` or `filesystem-inlong` table's options. */
export function readFilesystemOptions(options: Options, isPartitioned: boolean, context: Context): void {
  const { draft, notices } = context;
  const path = options.require('path', 'hdfs://namenode:8020/warehouse/orders');
  draft.set('sink.path', path.value.trim(), path);
  const format = readOutputFormat(options, context);
  draft.set('sink.fileSuffix', '');
  draft.set('sink.partitionNaming', 'flink');
  draft.set('sink.defaultPartitionName', '__DEFAULT_PARTITION__');
  options.copy('partition.default-name', draft, 'sink.defaultPartitionName');
  readRolling(options, format, context);
  readPartitionCommit(options, isPartitioned, context);
  setParallelism(draft, options.take('sink.parallelism'), notices);
  readInlongKeys(options, draft);
  options.tuning('sink.shuffle-by-partition.enable', 'compaction.parallelism', /^source\./);
  options.finish();
}
