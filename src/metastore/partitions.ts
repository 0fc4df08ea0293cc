import { dateToText } from '../base/render.js';
import type { Connector } from '../config/schema/connector.js';
import { parsePartitionPath } from '../route/partition-path.js';
import type { HiveColumn } from './columns.js';
import type { Parameters } from './serde.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';
const SHARE_PREFIX = 'kafka-hdfs-sink.written.';
const STATISTICS = ['numRows', 'totalSize', 'numFiles'];

export interface PartitionFigures {
  /** The folder within the table's. It is empty for a table with no partitions. */
  readonly bucket: string;
  readonly rows: number;
  readonly bytes: number;
  readonly files: number;
}

/** A folder's values as Hive spells them, whichever way the folder does. */
export function partitionValues(bucket: string, keys: readonly HiveColumn[], sink: Connector['sink']): string[] {
  return parsePartitionPath(bucket).map(({ value }, i) => {
    if (value === sink.defaultPartitionName) return HIVE_NULL;
    const isEpochDay = keys[i]?.type.name === 'date' && sink.partitionNaming === 'flink' && /^-?\d+$/.test(value);
    return isEpochDay ? dateToText(Number(value)) : value;
  });
}

/**
 * Each connector that shares the table notes its own figures, and Hive's are their sums. They are never marked as
 * accurate: late rows show before the next seal, and Hive would answer `count(*)` from the old figure.
 */
export function withStatistics(
  old: Parameters,
  connector: string,
  { rows, bytes, files }: PartitionFigures,
): Parameters {
  const { COLUMN_STATS_ACCURATE: _accurate, transient_lastDdlTime: _setAgainByHive, ...kept } = old;
  const parameters: Parameters = { ...kept, [SHARE_PREFIX + connector]: [rows, bytes, files].join(',') };
  const shares = Object.keys(parameters)
    .filter((key) => key.startsWith(SHARE_PREFIX))
    .map((key) => parameters[key].split(',').map(Number));
  const sums = STATISTICS.map((key, i) => [key, String(shares.reduce((sum, share) => sum + (share[i] || 0), 0))]);
  return { ...parameters, ...Object.fromEntries(sums) };
}
