import { SinkError } from '../base/errors.js';
import type { Retry } from '../base/retry.js';
import type { InputFile } from '../formats/format.js';
import type { Storage } from '../storage/storage.js';

/** A file of known length, for a format's reader. */
export function storedFile(
  storage: Storage,
  retry: Retry,
  { path, length }: { path: string; length: number },
): InputFile {
  const place = `${storage.uri}/${path}`;
  return {
    path: place,
    length,
    async read(offset, count) {
      const wanted = Math.min(count, length - offset);
      if (wanted <= 0) return Buffer.alloc(0);
      const bytes = await retry('read a file', () => storage.read(path, { offset, length: wanted }));
      if (bytes?.length === wanted) return bytes;
      throw new SinkError('FILE_LOST', bytes ? `the file is shorter than its ${length} bytes` : 'the file is gone', {
        place,
        fix: 'Run `kafka-hdfs-sink verify FILE`; it prints the replay that restores the rows.',
      });
    },
  };
}
