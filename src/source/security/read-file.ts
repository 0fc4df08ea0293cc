import { readFile } from 'node:fs/promises';
import { badSetting } from '../bad-setting.js';

/** Reads the file that `source.<key>` names. The path is not shown if it may be the secret itself, pasted in. */
export async function readSettingFile(key: string, path: string): Promise<Buffer> {
  try {
    return await readFile(path);
  } catch (error) {
    const name = path.length > 200 || /-----BEGIN|eyJ/.test(path) ? 'This file' : path;
    const fix = 'Give the path of a file that this user can read.';
    throw badSetting(key, `${name} cannot be read (${(error as NodeJS.ErrnoException).code}).`, fix);
  }
}
