import type { ErrorCode } from '../../base/errors.js';
import type { DataFile, RejectFile } from './entry.js';

/** Buckets that are rebuilt in one pass over Kafka, and swapped by one entry. */
export interface ReplayPart {
  readonly buckets: readonly string[];
  /** How many offsets the pass reads. */
  readonly offsets: number;
}

/** What the operator has allowed a replay to do. */
export interface Consent {
  readonly fewerRows: boolean;
  readonly foreignFiles: boolean;
}

/** Asks for a replay, or changes the consent and rate of one that is under way. */
export interface Request {
  readonly kind: 'request';
  readonly job: number;
  readonly replay: string;
  /** What was asked for, in the operator's words, for `status`. */
  readonly title: string;
  /** A hash of the settings that turn records into files. Only a process with the same ones may do the work. */
  readonly recipe: string;
  readonly parts: readonly ReplayPart[];
  /** After the parts, the rejects that now have a row in these buckets are landed. */
  readonly rejectsOf: readonly string[] | 'all';
  readonly consent: Consent;
  /** Bytes a second, for each process that takes part. */
  readonly rateLimit?: number;
}

/** A committed file that goes out. `path` is where it is now. */
export interface Retired {
  readonly staged: string;
  readonly path: string;
}

/** What one entry does to one bucket. */
export interface Swap {
  readonly bucket: string;
  /** Whether a marker is there, and has to go out first. */
  readonly hasMarker: boolean;
  /** Whether the bucket has ever been sealed, so that its next seal is due at once. */
  readonly wasSealed: boolean;
  /** Files and pieces. */
  readonly out: readonly Retired[];
  /** The paths of other writers' files that go out too. */
  readonly foreign: readonly string[];
  readonly files: readonly DataFile[];
  /** Rows that the ledger stood for in this bucket at the attempt's begin, before and after this swap. */
  readonly rows: { readonly before: number; readonly after: number };
}

/** Swaps committed files for others, or for none. It ends its attempt. */
export interface Replace {
  readonly kind: 'replace';
  readonly cause: 'partitions' | 'rejects' | 'drop' | 'expiry';
  /** Owns the buckets. */
  readonly attempt: string;
  /** Owns the reject files that go out. It goes on after this entry. */
  readonly rejectsOwner?: string;
  readonly replay?: string;
  readonly marker?: string;
  readonly swaps: readonly Swap[];
  readonly rejectsOut: readonly Retired[];
  readonly rejectsIn: readonly RejectFile[];
}

/** Ends a replay. What it has replaced stays replaced. */
export interface Close {
  readonly kind: 'close';
  readonly replay: string;
  readonly outcome: 'done' | 'cancelled' | 'failed';
  readonly error?: {
    readonly code: ErrorCode;
    readonly message: string;
    readonly place?: string;
    readonly fix?: string;
  };
}
