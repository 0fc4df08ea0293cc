import { MAX_NAME_BYTES } from '../base/limits.js';
import { EvaluationError, quoted } from '../sql/compiled.js';
import { formatFolder, type PartitionValue, splitFolder } from './partition-path.js';

/** With names of 255 bytes, this stays well within HDFS's 8,000 characters for a path. */
const MAX_DEPTH = 20;

function folderFault(folder: string): string | undefined {
  if (folder === '') return 'is empty';
  if (/^[._]/.test(folder)) return 'starts with "." or "_", so readers would skip it';
  const bytes = Buffer.byteLength(folder);
  return bytes > MAX_NAME_BYTES ? `has ${bytes} bytes, and HDFS allows ${MAX_NAME_BYTES}` : undefined;
}

/** The escaped path. Throws EvaluationError unless it names a visible folder inside the table. */
export function bucketPath(values: readonly PartitionValue[], naming: 'hive' | 'flink' = 'hive'): string {
  if (values.length > MAX_DEPTH) throw new EvaluationError(`the folder is over ${MAX_DEPTH} levels deep`);
  // Flink escapes one character more than Hive.
  const folders = values.map(formatFolder).map((name) => (naming === 'flink' ? name.replaceAll('}', '%7D') : name));
  for (const folder of folders) {
    const fault = folderFault(folder);
    if (fault) throw new EvaluationError(`the folder name ${quoted(folder)} ${fault}`);
  }
  // Half a surrogate pair has no UTF-8 form, so the ledger and the file system would name it differently.
  return Buffer.from(folders.join('/')).toString();
}

/** A bucketer's text, in which `/` separates folders and the first `=` of each ends a key. */
export function freeFolders(text: string): PartitionValue[] {
  return text.split('/').map(splitFolder);
}

/** With no key before it, Hive's default name would be a hidden one. */
export function defaultFolder(key: string, defaultName: string): PartitionValue {
  return { key, value: key === '' ? defaultName.replace(/^[._]+|_+$/g, '') : defaultName };
}
