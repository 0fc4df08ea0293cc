import type { SqlType } from '../../base/sql-type.js';
import { badText } from '../cells/bad-record.js';
import { Input } from '../cells/input.js';
import { putBytes, putDouble, putInt, putNull, putWords } from '../cells/put.js';
import type { Target } from '../cells/target.js';
import { appendUtf8 } from '../cells/text.js';
import type { PayloadReader } from './payload.js';

const SIZES: Partial<Record<SqlType['kind'], number>> = {
  BOOLEAN: 1,
  TINYINT: 1,
  SMALLINT: 2,
  INT: 4,
  BIGINT: 8,
  FLOAT: 4,
  DOUBLE: 8,
};

export function canBeRaw({ kind }: SqlType): boolean {
  return kind === 'STRING' || kind === 'BYTES' || kind in SIZES;
}

/** The whole record is one cell: text, bytes or a binary number. */
export class RawPayload implements PayloadReader {
  private readonly input = new Input();

  constructor(
    private readonly target: Target,
    private readonly others: readonly Target[],
    private readonly littleEndian: boolean,
  ) {}

  read(bytes: Buffer, from: number, to: number): number {
    const { input, target } = this;
    input.open(bytes, from, to);
    if (target.shape === 'string') appendUtf8(target, input, from, to);
    else if (target.shape === 'bytes') putBytes(target, input, from, to);
    else this.readNumber(target, from, to);
    for (const other of this.others) putNull(other);
    return 1;
  }

  private readNumber(target: Target, from: number, to: number): void {
    const { littleEndian } = this;
    const { bytes, view } = this.input;
    const size = SIZES[target.type.kind];
    if (to - from !== size) {
      if (!target.rules.nullOnError) {
        throw badText(target, bytes, from, to, `has ${to - from} bytes, not ${size}; for a number as text use csv`);
      }
      putNull(target);
    } else if (target.shape === 'boolean') putInt(target, bytes[from] === 0 ? 0 : 1);
    else if (target.shape === 'float') putDouble(target, view.getFloat32(from, littleEndian));
    else if (target.shape === 'double') putDouble(target, view.getFloat64(from, littleEndian));
    else if (target.shape === 'int') {
      putInt(target, littleEndian ? bytes.readIntLE(from, size) : bytes.readIntBE(from, size));
    } else {
      const low = view.getInt32(littleEndian ? from : from + 4, littleEndian);
      putWords(target, low, view.getInt32(littleEndian ? from + 4 : from, littleEndian), 0, 0);
    }
  }
}
