export interface MirroredEntries {
  /** The entries that follow without a hole. */
  readonly texts: readonly string[];
  /** The id of an entry in the page whose moves are known to be finished. */
  readonly finished?: string;
}

/**
 * A copy of committed ledger files that is quicker to read than HDFS, and a lock that spreads appends. It may be
 * empty, stale or down: then it answers with nothing, which costs time only. No call throws.
 */
export interface Mirror {
  snapshot(): Promise<string | undefined>;
  entriesAfter(page: string, number: number): Promise<MirroredEntries>;
  putSnapshot(text: string, previousPage: string | undefined): Promise<void>;
  putEntry(page: string, number: number, text: string): Promise<void>;
  putFinished(page: string, entryId: string): Promise<void>;
  /** Runs `work` when no other replica is appending, or after a bounded wait. */
  inTurn<T>(work: () => Promise<T>): Promise<T>;
}

/** For a process that works alone. */
export const noMirror: Mirror = {
  snapshot: async () => undefined,
  entriesAfter: async () => ({ texts: [] }),
  putSnapshot: async () => {},
  putEntry: async () => {},
  putFinished: async () => {},
  inTurn: (work) => work(),
};
