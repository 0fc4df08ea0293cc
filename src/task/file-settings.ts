import { MiB } from '../base/limits.js';
import type { Connector } from '../config/schema/connector.js';
import type { BucketFilesOptions } from './bucket-files.js';

const DEFAULT_FILE_BYTES = 128 * MiB;

/** The size at which a file ends, whether it is written at once or merged from pieces. */
export function targetFileBytes({ compaction, rolling }: Connector['sink']): number {
  return compaction?.fileSize ?? rolling?.fileSize ?? DEFAULT_FILE_BYTES;
}

export function bucketFilesOptions(
  { sink, memory, parallelism }: Connector,
  { task, ...parts }: Pick<BucketFilesOptions, 'pipeline' | 'staging' | 'runtime'> & { task: number },
): BucketFilesOptions {
  const suffix = sink.fileSuffix ?? parts.pipeline.format.suffix;
  return {
    ...parts,
    naming: { prefix: sink.filePrefix, suffix, task, attempt: parts.staging.attempt },
    memoryBytes: memory / parallelism,
    fileBytes: targetFileBytes(sink),
  };
}
