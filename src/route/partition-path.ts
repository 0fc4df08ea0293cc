/** One folder of a bucket. A folder that is not `key=value` has an empty key. */
export interface PartitionValue {
  readonly key: string;
  readonly value: string;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: Hive escapes them.
const SPECIAL = /[\x00-\x1f\x7f"#%'*/:=?\\{[\]^]/g;

/** Hive's escaping of a partition's key or value. */
export function escapePathName(text: string): string {
  return text.replace(SPECIAL, (special) => `%${special.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

export function unescapePathName(name: string): string {
  return name.replace(/%([0-9A-Fa-f]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

export function formatFolder({ key, value }: PartitionValue): string {
  return key === '' ? escapePathName(value) : `${escapePathName(key)}=${escapePathName(value)}`;
}

export function formatPartitionPath(values: readonly PartitionValue[]): string {
  return values.map(formatFolder).join('/');
}

/** Splits at the first `=`, and unescapes nothing. */
export function splitFolder(folder: string): PartitionValue {
  const equals = folder.indexOf('=');
  return equals < 1 ? { key: '', value: folder } : { key: folder.slice(0, equals), value: folder.slice(equals + 1) };
}

/** The unescaped keys and values of `dt=2024-05-20/hour=03`. An unpartitioned table's bucket has none. */
export function parsePartitionPath(bucket: string): PartitionValue[] {
  if (bucket === '') return [];
  return bucket
    .split('/')
    .map(splitFolder)
    .map(({ key, value }) => ({ key: unescapePathName(key), value: unescapePathName(value) }));
}
