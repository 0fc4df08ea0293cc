import type { Connector } from '../config/schema/connector.js';

export const MANIFEST_VERSION = 1;

/** What a marker holds. */
export interface Manifest {
  readonly version: number;
  readonly connector: string;
  /** The folder below the table. */
  readonly partition: string;
  /** 1 at the first seal, and one more at each seal after late rows or a replay. */
  readonly revision: number;
  readonly attempt: string;
  /** ISO 8601. */
  readonly sealedAt: string;
  /** By `topic/partition`. Every row of this partition from a lower offset is in `files`. */
  readonly offsets: Readonly<Record<string, number>>;
  readonly rows: number;
  /** Rows that came after the first seal. */
  readonly lateRows: number;
  readonly bytes: number;
  readonly files: readonly { readonly name: string; readonly length: number }[];
}

export function encodeManifest(manifest: Manifest): Buffer {
  return Buffer.from(`${JSON.stringify(manifest, undefined, 1)}\n`);
}

/** Undefined if the marker is another writer's, such as the empty one that Flink leaves. */
export function decodeManifest(bytes: Buffer, connector: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(bytes.toString());
    return manifest.version === MANIFEST_VERSION && manifest.connector === connector ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Without the success-file policy the manifest is still needed for the next seal, so it takes a hidden name. */
export function markerName({ name, sink: { partitionCommit } }: Connector): string | undefined {
  if (!partitionCommit) return undefined;
  return partitionCommit.policies.includes('success-file') ? partitionCommit.successFileName : `.sealed-${name}`;
}
