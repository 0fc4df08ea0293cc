import type { Reject } from '../base/decoded.js';
import { SinkError } from '../base/errors.js';
import { partitionKey, type Records } from '../base/records.js';

const SAMPLES = 3;
/** Fewer records than this say little about a schema that has worked before. */
const ENOUGH_RECORDS = 100;
const ENOUGH_AT_FIRST = 10;

export interface RejectSample {
  readonly place: string;
  readonly reason: string;
}

export function sampleOf({ record, reason }: Reject, records: Records): RejectSample {
  return { place: `${partitionKey(records)} offset ${records.offsets[record]}`, reason };
}

/** Notices when most records are being rejected, which means that the schema is wrong and not the records. */
export class RejectWatch {
  private accepted = 0;
  private rejected = 0;
  private samples: RejectSample[] = [];

  /** `isProven`: whether the table already has rows. */
  constructor(
    private readonly maxShare: number,
    private isProven: boolean,
  ) {}

  add(accepted: number, rejects: readonly Reject[], records: Records): void {
    this.accepted += accepted;
    this.rejected += rejects.length;
    this.isProven ||= accepted > 0;
    for (const reject of rejects.slice(0, SAMPLES - this.samples.length)) this.samples.push(sampleOf(reject, records));
  }

  /** Call before each commit. Small commits add up until there are enough records to judge. */
  judge(): void {
    const total = this.accepted + this.rejected;
    if (total < (this.isProven ? ENOUGH_RECORDS : ENOUGH_AT_FIRST)) return;
    if (this.rejected > this.maxShare * total) {
      const samples = this.samples.map(({ place, reason }) => `\n    ${place}: ${reason}`).join('');
      throw new SinkError(
        'RECORDS_MOSTLY_BAD',
        `${this.rejected} of the last ${total} records were rejected, so the schema is probably wrong:${samples}`,
        {
          fix: 'Correct schema or source.format; `preview` shows the effect. To store these as rejects and go on, raise rejects.maxShare (1 allows all).',
        },
      );
    }
    this.accepted = 0;
    this.rejected = 0;
    this.samples = [];
  }
}
