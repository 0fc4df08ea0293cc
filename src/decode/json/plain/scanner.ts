import type { RowColumn } from '../../../base/columns/index.js';
import { canRunWasm, startWasm } from '../../../base/wasm.js';
import type { Target } from '../../cells/target.js';
import type { Spans } from '../../payloads/payload.js';
import {
  CELLS,
  canLayOut,
  INPUT_AT,
  INPUT_BYTES,
  Layout,
  MEMORY_BYTES,
  ROOT_AT,
  SCRATCH_AT,
  type SlotFinder,
  SPANS_AT,
} from './layout.js';
import { SCAN_WASM } from './scan-wasm.js';

/** A run with fewer bytes does not repay copying it in and out. */
const SHORT_RUN_BYTES = 2048;
const LONGEST_PAUSE = 1024;

interface Exports {
  scan(root: number, spans: number, count: number): number;
  slot: SlotFinder;
}

/** A thread's scanners share one memory, which has the columns of the last to use it. */
class Machine {
  readonly exports: Exports;
  readonly bytes: Buffer;
  readonly spans: Int32Array;
  private laidOut: { targets: readonly Target[]; rows: RowColumn } | undefined;

  constructor() {
    const { exports, buffer } = startWasm<Exports>(SCAN_WASM, MEMORY_BYTES, { scratch: SCRATCH_AT, cells: CELLS });
    this.exports = exports;
    this.bytes = Buffer.from(buffer);
    this.spans = new Int32Array(buffer, SPANS_AT, 2 * CELLS);
  }

  rowsFor(targets: readonly Target[]): RowColumn {
    if (this.laidOut?.targets !== targets) {
      this.laidOut = { targets, rows: new Layout(targets, this.bytes.buffer as ArrayBuffer, this.exports.slot).rows };
    }
    return this.laidOut.rows;
  }
}

let machine: Machine | undefined;
let isSupported: boolean | undefined;

/**
 * Reads runs of plain records in WebAssembly: objects whose values have their columns' own JSON types in a usual
 * spelling. It stops at any other record, which `ObjectReader` then reads or refuses.
 */
export class PlainScanner {
  /** How many records the next run may have. It follows the last run's length, so that little is copied in vain. */
  private reach = CELLS;
  /** After short runs, more and more records are left to `ObjectReader`. */
  private pause = 0;
  private paused = 0;

  private constructor(private readonly targets: readonly Target[]) {}

  static for(targets: readonly Target[]): PlainScanner | undefined {
    isSupported ??= canRunWasm(SCAN_WASM);
    return isSupported && canLayOut(targets) ? new PlainScanner(targets) : undefined;
  }

  /** Appends a row for each of the records from `first` on that it takes, and returns how many. */
  readRun(records: Spans, first: number): number {
    if (this.paused > 0) {
      this.paused--;
      return 0;
    }
    machine ??= new Machine();
    const { fields } = machine.rowsFor(this.targets);
    const offered = this.load(machine, records, first);
    const count = machine.exports.scan(ROOT_AT, SPANS_AT, offered);
    if (count > 0) for (const [i, { column }] of this.targets.entries()) column.append(fields[i], 0, count);

    const isStopped = count < offered || (first + count < records.count && records.lengths[first + count] < 0);
    const isShort = count === 0 || machine.spans[2 * count - 1] - INPUT_AT < SHORT_RUN_BYTES;
    this.reach = Math.min(CELLS, isStopped ? 2 * count + 16 : 2 * this.reach);
    if (!isShort) this.pause = 0;
    else if (isStopped) this.pause = Math.min(LONGEST_PAUSE, 2 * this.pause + 1);
    this.paused = isStopped ? 1 + this.pause : 0;
    return count;
  }

  /** Copies in the records that fit, up to a tombstone, and returns how many. */
  private load({ bytes, spans }: Machine, records: Spans, first: number): number {
    const { starts, lengths } = records;
    const base = starts[first];
    const most = Math.min(this.reach, records.count - first);
    let end = 0;
    let count = 0;
    for (; count < most; count++) {
      const start = starts[first + count] - base;
      const length = lengths[first + count];
      if (length < 0 || start < end || start + length > INPUT_BYTES) break;
      end = start + length;
      spans[2 * count] = INPUT_AT + start;
      spans[2 * count + 1] = INPUT_AT + end;
    }
    records.bytes.copy(bytes, INPUT_AT, base, base + end);
    return count;
  }
}
