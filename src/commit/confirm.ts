import { SinkError } from '../base/errors.js';
import type { Storage } from '../storage/storage.js';

/** An upload that died can leave a closed, short file, so its answer alone proves nothing. */
export async function confirmLength(storage: Storage, path: string, length: number): Promise<void> {
  const found = (await storage.stat(path))?.length;
  if (found === length) return;
  throw new SinkError('STORAGE_UNAVAILABLE', `an upload of ${length} bytes arrived with ${found ?? 'none'}`, {
    place: `${storage.uri}/${path}`,
    fix: "If it keeps happening, check the DataNodes' logs and any proxy in between.",
  });
}

/** Writes a whole file under a name that has never been used. */
export async function uploadWhole(storage: Storage, path: string, chunks: readonly Uint8Array[]): Promise<void> {
  const upload = storage.create(path);
  let length = 0;
  for (const chunk of chunks) {
    upload.write(chunk);
    length += chunk.length;
  }
  await upload.finish();
  await confirmLength(storage, path, length);
}
