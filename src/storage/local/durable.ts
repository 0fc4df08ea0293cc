import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Destination } from '../upload.js';
import { diskError, isMissing } from './errors.js';

/** Makes a change to the folder's entries survive a power cut. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

export async function makeFolders(path: string): Promise<void> {
  const topmost = await mkdir(path, { recursive: true });
  if (topmost === undefined) return;
  for (let made = path; made.length >= topmost.length; made = dirname(made)) await syncFolder(dirname(made));
}

export class FileDestination implements Destination {
  private file: Promise<FileHandle> | undefined;

  constructor(private readonly path: string) {}

  async send(chunks: Uint8Array[], isLast: boolean): Promise<void> {
    try {
      this.file ??= makeFolders(dirname(this.path)).then(() => open(this.path, 'wx'));
      const file = await this.file;
      const { bytesWritten } = chunks.length > 0 ? await file.writev(chunks) : { bytesWritten: 0 };
      // A full disk may cut a write short with no error. Writing the rest raises it.
      if (bytesWritten < chunks.reduce((sum, chunk) => sum + chunk.length, 0)) {
        await file.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
      }
      if (!isLast) return;
      await file.sync();
      await file.close();
      await syncFolder(dirname(this.path));
    } catch (error) {
      throw diskError(error, this.path);
    }
  }

  abort(): void {
    this.file?.then((file) => file.close()).catch(() => {});
  }
}
