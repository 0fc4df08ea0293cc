import { crc32c } from '@node-rs/crc32';
import { SinkError } from '../base/errors.js';
import { MiB } from '../base/limits.js';
import type { Retry } from '../base/retry.js';
import type { RejectFile } from '../commit/core/entry.js';
import type { Storage } from '../storage/storage.js';
import { decodeReject, type RejectedRecord } from '../task/reject-line.js';

const CHUNK_BYTES = 4 * MiB;
const NEWLINE = 0x0a;

/** A reject file's records, some at a time. Its checksum is known only at the end, so commit nothing before that. */
export async function* readRejects(storage: Storage, retry: Retry, file: RejectFile): AsyncGenerator<RejectedRecord[]> {
  const damaged = (): SinkError =>
    new SinkError('FILE_LOST', 'this reject file has been deleted or changed by someone else', {
      place: `${storage.uri}/${file.path}`,
      fix: 'Put it back, or delete it and run `kafka-hdfs-sink skip FILE` to record the loss.',
    });
  let rest: Buffer = Buffer.alloc(0);
  let crc = 0;
  for (let offset = 0; offset < file.length; offset += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, file.length - offset);
    const chunk = await retry('read rejects', () => storage.read(file.path, { offset, length }));
    if (chunk?.length !== length) throw damaged();
    crc = crc32c(chunk, crc);
    const bytes = Buffer.concat([rest, chunk]);
    const end = bytes.lastIndexOf(NEWLINE) + 1;
    rest = bytes.subarray(end);
    const records = decodeLines(bytes.toString('utf8', 0, end));
    if (!records) throw damaged();
    yield records;
  }
  if (crc !== file.crc) throw damaged();
}

function decodeLines(text: string): RejectedRecord[] | undefined {
  try {
    return text.split('\n').slice(0, -1).map(decodeReject);
  } catch {
    return undefined;
  }
}
