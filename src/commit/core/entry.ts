import type { Schema } from '../../base/sql-type.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { Close, Replace, Request } from './replay-entry.js';

/** One Kafka partition of one life of a topic, as `orders/3/<topic id>`. */
export type Stream = string;

/** The records that a file holds from one stream. Others between `from` and `to` are in other files. */
export interface Span {
  readonly stream: Stream;
  readonly from: number;
  readonly to: number;
  readonly records: number;
  /** The sum of the records' offset hashes, by which a replay knows that it found the same records. */
  readonly digest: number;
}

export interface StagedFile {
  /** Where it was uploaded. */
  readonly staged: string;
  readonly length: number;
  /** CRC32C of the whole file. */
  readonly crc: number;
}

export interface DataFile extends StagedFile {
  readonly bucket: string;
  /** Its name once it is visible. */
  readonly name: string;
  readonly layout: string;
  readonly rows: number;
  readonly spans: readonly Span[];
}

export interface RejectFile extends StagedFile {
  readonly path: string;
  readonly spans: readonly Span[];
}

/** All that is needed to read or merge a file, whatever the configuration says by then. */
export interface Layout {
  /** A hash of the rest. */
  readonly id: string;
  readonly sourceSchema: Schema;
  readonly fileSchema: Schema;
  readonly partitionSchema: Schema;
  readonly bucketRule: string;
  readonly bucketUsesClock: boolean;
  /** Hashes of the input format's options and of the filter, by which a replay knows what has changed. */
  readonly decoding: string;
  readonly filtering: string;
  readonly format: FormatSettings;
  readonly timeZone: string;
}

/** What became of records. Offsets beyond their sum are control records, aborted records or compaction gaps. */
export interface Tally {
  /** Records that gave rows. */
  readonly landed: number;
  readonly rows: number;
  readonly rejected: number;
  readonly tombstones: number;
  readonly filtered: number;
  /** Rows dated too far past the clock to move the watermark. */
  readonly future: number;
}

export interface Range extends Tally {
  readonly stream: Stream;
  readonly from: number;
  readonly to: number;
  readonly watermark?: number;
}

export interface TopicStart {
  readonly name: string;
  readonly id: string;
  /** By partition. Used only by the first entry to name the topic. */
  readonly offsets: readonly number[];
}

export interface Begin {
  readonly kind: 'begin';
  readonly attempt: string;
  readonly job: number;
  readonly role: 'task' | 'upkeep' | 'replay';
  /** Host and process, for `status`. */
  readonly replica: string;
  /** Anyone may end the attempt when it has been silent for this many milliseconds. */
  readonly lease: number;
  readonly buckets: readonly string[];
  readonly task?: number;
  readonly layout?: Layout;
  readonly topics?: readonly TopicStart[];
  /** The name of this connector's marker, so that another connector in the table can avoid it. */
  readonly marker?: string;
}

export interface Failure {
  readonly bucket: string;
  readonly message: string;
}

export interface End {
  readonly kind: 'end';
  readonly attempt: string;
  /** Buckets whose merge or policy failed. They are tried again after a pause. */
  readonly failures?: readonly Failure[];
}

/** Shows that quiet attempts are alive. */
export interface Touch {
  readonly kind: 'touch';
  readonly attempts: readonly string[];
}

export interface Checkpoint {
  readonly kind: 'checkpoint';
  readonly attempt: string;
  readonly ranges: readonly Range[];
  /** Made visible now. */
  readonly files: readonly DataFile[];
  /** Held in staging for a merge. */
  readonly pieces: readonly DataFile[];
  readonly rejects: readonly RejectFile[];
  /** Whether the buckets now wait for a seal. */
  readonly opens: boolean;
  /** Rows for buckets no later than one that is sealed. */
  readonly lateRows: number;
}

export interface Merged {
  /** The staged paths of the pieces that `file` stands for. A lone piece may be `file` itself. */
  readonly pieces: readonly string[];
  readonly file: DataFile;
  /** The result is a piece again. */
  readonly held: boolean;
}

export interface Merge {
  readonly kind: 'merge';
  readonly attempt: string;
  readonly merges: readonly Merged[];
}

export interface Sealed {
  readonly bucket: string;
  /** The new marker. */
  readonly staged: string;
  /** Whether an old marker is there, and has to go out first. */
  readonly replaces: boolean;
  readonly revision: number;
  /** The part of the open bucket's counts that this marker vouches for. */
  readonly covers: { readonly rows: number; readonly files: number };
  readonly dueAt?: number;
}

export interface Seal {
  readonly kind: 'seal';
  readonly attempt: string;
  readonly marker: string;
  readonly sealed: readonly Sealed[];
  readonly failures: readonly Failure[];
}

export interface Overwrite {
  readonly kind: 'overwrite';
  readonly job: number;
}

/** A large table is cleared in parts, each listed after the moves of the one before. */
export interface Clear {
  readonly kind: 'clear';
  readonly job: number;
  readonly part: number;
  readonly markers: readonly string[];
  readonly files: readonly string[];
  readonly last: boolean;
}

/** An operator's consent to go on without something. */
export interface Skip {
  readonly kind: 'skip';
  readonly job: number;
  readonly reason: string;
  readonly gaps: readonly { readonly stream: Stream; readonly from: number; readonly to: number }[];
  /** Topics that were made again, with the id that each had before. */
  readonly topics: readonly (TopicStart & { readonly oldId: string })[];
  /** The staged paths of committed files and pieces that are gone. */
  readonly lost: readonly string[];
}

export type EntryBody =
  Begin | End | Touch | Checkpoint | Merge | Seal | Overwrite | Clear | Skip | Request | Replace | Close;

/** An entry does not hold its number, so one upload can try for several. */
export type Entry = EntryBody & {
  readonly id: string;
  /** Epoch milliseconds, by its writer's clock. Safety never rests on it. */
  readonly at: number;
};
