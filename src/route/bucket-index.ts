import type { BytesColumn, Column, Int32Column, WideIntColumn } from '../base/columns/index.js';
import { MiB } from '../base/limits.js';
import { type Compiled, type Grain, isConstant, type NumberReader } from '../sql/compiled.js';
import type { Bucketer, BucketInput } from './bucketer.js';
import { KeyTable } from './key-table.js';

/** Past either, all that is remembered is dropped between two batches. */
const MAX_KEYS = 65_536;
const MAX_KEY_BYTES = 4 * MiB;

/** Stands for null. No key is a fraction, and unlike NaN it has one bit pattern. */
const NULL_KEY = 0.5;

function grainKey({ wall, resolution }: Grain): NumberReader {
  return (row) => {
    const time = wall(row);
    return Number.isNaN(time) ? NULL_KEY : Math.floor(time / resolution);
  };
}

function columnKeys({ type, column }: Compiled, texts: KeyTable): NumberReader[] | undefined {
  if (!column) return undefined;
  const keyed =
    <T extends Column>(read: (source: T, row: number) => number): NumberReader =>
    (row) => {
      const source = column() as T;
      return source.nulls[row] === 1 ? NULL_KEY : read(source, row);
    };
  switch (type.kind) {
    case 'STRING':
      return [keyed(({ bytes, offsets }: BytesColumn, row) => texts.numberOf(bytes, offsets[row], offsets[row + 1]))];
    case 'BIGINT':
      return [0, 1].map((word) => keyed(({ words }: WideIntColumn, row) => words[2 * row + word]));
    case 'BOOLEAN':
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'DATE':
      return [keyed(({ values }: Int32Column, row) => values[row])];
    default:
      return undefined;
  }
}

/**
 * Finds each row's bucket. A row is boiled down to a few numbers, such as its hour and the number of its country,
 * and only a row with new numbers has its folder's name worked out.
 */
export class BucketIndex {
  names: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly texts = new KeyTable();
  private readonly computedTexts = new Map<string, number>();
  private computedLength = 0;
  private readonly keys = new KeyTable();
  private bucketOfKey: number[] = [];
  private readonly readers: readonly NumberReader[];
  private readonly key: Float64Array;
  private readonly keyBytes: Uint8Array;
  /** The bucket of `key`, or -1. */
  private last = -1;

  /** `admit` sees each new name, and may refuse it by throwing. */
  constructor(
    private readonly bucketer: Bucketer,
    private readonly admit: (name: string) => void,
  ) {
    this.readers = this.readersOf(bucketer.inputs ?? []);
    this.key = new Float64Array(this.readers.length);
    this.keyBytes = new Uint8Array(this.key.buffer);
  }

  /** Call it before each batch. Earlier buckets' numbers may then no longer hold. */
  begin(): void {
    const entries = Math.max(this.keys.size, this.names.length, this.texts.size, this.computedTexts.size);
    if (entries <= MAX_KEYS && this.texts.usedBytes + this.computedLength <= MAX_KEY_BYTES) return;
    for (const table of [this.numbers, this.texts, this.computedTexts, this.keys]) table.clear();
    this.computedLength = 0;
    this.names = [];
    this.bucketOfKey = [];
    this.last = -1;
  }

  /** An index into `names`. Throws EvaluationError for a row that can have no folder. */
  bucketOf(row: number): number {
    if (!this.bucketer.inputs) return this.numberOf(this.bucketer.nameOf(row));
    const { readers, key } = this;
    let bucket = this.last;
    this.last = -1;
    for (let i = 0; i < readers.length; i++) {
      const part = readers[i](row);
      if (part !== key[i]) {
        key[i] = part;
        bucket = -1;
      }
    }
    if (bucket < 0) {
      const entry = this.keys.numberOf(this.keyBytes, 0, this.keyBytes.length);
      if (entry === this.bucketOfKey.length) this.bucketOfKey.push(-1);
      if (this.bucketOfKey[entry] < 0) this.bucketOfKey[entry] = this.numberOf(this.bucketer.nameOf(row));
      bucket = this.bucketOfKey[entry];
    }
    this.last = bucket;
    return bucket;
  }

  private numberOf(name: string): number {
    const known = this.numbers.get(name);
    if (known !== undefined) return known;
    this.admit(name);
    this.numbers.set(name, this.names.length);
    return this.names.push(name) - 1;
  }

  private readersOf(inputs: readonly BucketInput[]): NumberReader[] {
    const finest = new Map<unknown, Grain>();
    const readers: NumberReader[] = [];
    for (const { value, textOf } of inputs.filter((input) => !isConstant(input.value))) {
      const { grain } = value;
      if (!grain) readers.push(...(columnKeys(value, this.texts) ?? [(row: number) => this.textKey(textOf(row))]));
      else if (grain.resolution < (finest.get(grain.time)?.resolution ?? Number.POSITIVE_INFINITY)) {
        finest.set(grain.time, grain);
      }
    }
    return [...[...finest.values()].map(grainKey), ...readers];
  }

  private textKey(text: string): number {
    const known = this.computedTexts.get(text);
    if (known !== undefined) return known;
    this.computedLength += text.length;
    return this.computedTexts.set(text, this.computedTexts.size).size - 1;
  }
}
