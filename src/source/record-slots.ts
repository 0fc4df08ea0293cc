import { RECORDS_PER_STEP } from '../base/limits.js';
import type { RecordHeader, Records, TopicPartition } from '../base/records.js';

/** The one Records of a source, filled again for each step. By itself it describes records with no metadata. */
export class RecordSlots implements Records {
  topic = '';
  partition = 0;
  count = 0;
  bytes: Buffer = Buffer.alloc(0);
  readonly offsets = new Float64Array(RECORDS_PER_STEP);
  readonly timestamps = new Float64Array(RECORDS_PER_STEP).fill(-1);
  readonly keyStarts = new Int32Array(RECORDS_PER_STEP);
  readonly keyLengths = new Int32Array(RECORDS_PER_STEP).fill(-1);
  readonly valueStarts = new Int32Array(RECORDS_PER_STEP);
  readonly valueLengths = new Int32Array(RECORDS_PER_STEP);

  reset({ topic, partition }: TopicPartition, bytes: Buffer): void {
    this.topic = topic;
    this.partition = partition;
    this.bytes = bytes;
    this.count = 0;
  }

  headers(_record: number): RecordHeader[] {
    return [];
  }

  timestampType(_record: number): 'CreateTime' | 'LogAppendTime' {
    return 'CreateTime';
  }

  leaderEpoch(_record: number): number {
    return -1;
  }
}
