import { ByteReader, corruptFile } from '../../../base/byte-reader.js';
import { InputStream } from '../compression.js';
import { IntegerDecoder } from '../encoding/decoders.js';
import { DICTIONARY_V2, DIRECT_V2, type StripeExtent } from '../layout.js';
import type { ProtoMessage } from '../protobuf.js';
import { type OrcColumn, unreadable } from '../types.js';
import type { OrcFile } from './orc-file.js';

/** The streams of one stripe, found through its footer. */
export class StripeStreams {
  private readonly streams = new Map<string, Buffer>();
  private readonly encodings: ProtoMessage[];
  private readonly zone: string | undefined;

  /** `bytes` is the whole stripe. */
  constructor(
    private readonly file: OrcFile,
    stripe: StripeExtent,
    bytes: Buffer,
  ) {
    const footer = file.parse(bytes.subarray(stripe.indexLength + stripe.dataLength));
    const reader = new ByteReader(bytes, file.path);
    for (const stream of footer.messages(1)) {
      this.streams.set(`${stream.uint(2) ?? 0}/${stream.uint(1) ?? 0}`, reader.bytes(stream.uint(3) ?? 0));
    }
    this.encodings = footer.messages(2);
    this.zone = footer.bytes(3)?.toString();
  }

  has(column: OrcColumn, kind: number): boolean {
    return this.streams.has(`${column.id}/${kind}`);
  }

  /** A stream that is not there reads as an empty one. */
  open(column: OrcColumn, kind: number): InputStream {
    const bytes = this.streams.get(`${column.id}/${kind}`) ?? Buffer.alloc(0);
    return new InputStream(bytes, this.file.compression, this.file.path);
  }

  integers(column: OrcColumn, kind: number, signed: boolean): IntegerDecoder {
    const encoding = this.encodingOf(column).uint(1);
    if (encoding !== DIRECT_V2 && encoding !== DICTIONARY_V2) throw unreadable(this.file.path, 'the runs of Hive 0.11');
    return new IntegerDecoder(this.open(column, kind), signed);
  }

  /** Undefined when the column has no dictionary. */
  dictionarySize(column: OrcColumn): number | undefined {
    const encoding = this.encodingOf(column);
    return encoding.uint(1) === DICTIONARY_V2 ? (encoding.uint(2) ?? 0) : undefined;
  }

  requireUtc(): void {
    if (/^(Etc\/)?(UTC|GMT)$/.test(this.zone ?? '')) return;
    throw unreadable(this.file.path, `timestamps counted in ${this.zone ?? 'an unnamed zone'}`);
  }

  corrupt(cause: string): Error {
    return corruptFile(this.file.path, cause);
  }

  private encodingOf(column: OrcColumn): ProtoMessage {
    if (column.id >= this.encodings.length) throw this.corrupt('a stripe lacks some of its columns');
    return this.encodings[column.id];
  }
}
