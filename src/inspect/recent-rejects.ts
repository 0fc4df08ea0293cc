import { partitionKey } from '../base/records.js';
import type { RejectFile } from '../commit/core/entry.js';
import type { LedgerReader } from '../commit/ledger-reader.js';
import type { RejectStatus } from './status-types.js';

const SHOWN = 8;
/** How far back in the ledger rejects count as recent. */
const ENTRIES = 1000;
const SAMPLE_BYTES = 64 * 1024;
const LONGEST_REASON = 500;

/** Samples the newest reject files, whichever replica wrote them. Each file is read once. */
export class RecentRejects {
  private number: number | undefined;
  private files: { file: RejectFile; at: number; samples?: RejectStatus[] }[] = [];

  constructor(private readonly reader: LedgerReader) {}

  /** The newest is first. Calls must not overlap. */
  async read(): Promise<RejectStatus[]> {
    await this.catchUp();
    const found: RejectStatus[] = [];
    for (const each of this.files) {
      if (found.length >= SHOWN) break;
      each.samples ??= await this.sample(each.file, each.at);
      found.push(...(each.samples ?? []));
    }
    return found.slice(0, SHOWN);
  }

  private async catchUp(): Promise<void> {
    const { head } = this.reader;
    const after = Math.max(this.number ?? 0, head.state.number - ENTRIES);
    for await (const { number, entry } of head.state.totals.rejected > 0 ? this.reader.history(after, head) : []) {
      this.number = number;
      if (entry.kind === 'overwrite') this.files = [];
      if (entry.kind === 'checkpoint')
        this.files = [...entry.rejects.map((file) => ({ file, at: entry.at })), ...this.files].slice(0, SHOWN);
    }
    if (head.state.totals.rejected === 0) this.files = [];
  }

  /** Undefined if the file is not in place: its move is still to come, or it has been deleted. */
  private async sample({ path, length }: RejectFile, at: number): Promise<RejectStatus[] | undefined> {
    const { files, retry } = this.reader;
    const range = { offset: 0, length: Math.min(length, SAMPLE_BYTES) };
    const bytes = await retry('read the rejects', () => files.storage.read(path, range));
    return bytes
      ?.toString()
      .split('\n')
      .flatMap((line) => sampleOfLine(line, at) ?? [])
      .slice(-SHOWN)
      .reverse();
  }
}

/** The record's bytes come last in a line, so a line that the sample cuts short still gives its reason. */
function sampleOfLine(line: string, at: number): RejectStatus | undefined {
  try {
    const { topic, partition, offset, reason } = JSON.parse(`${line.slice(0, line.indexOf(',"key":'))}}`);
    const place = `${partitionKey({ topic, partition })} offset ${offset}`;
    return { at: new Date(at).toISOString(), place, reason: reason.slice(0, LONGEST_REASON) };
  } catch {
    return undefined;
  }
}
