import { RowBatch } from '../../base/columns/index.js';
import type { Schema } from '../../base/sql-type.js';
import type { FileFormat, InputFile, Output } from '../format.js';
import { BlockWriter } from './block-writer.js';
import type { RowEncoder } from './cells.js';
import { namingFile } from './file-cursor.js';

export interface StoredBlock {
  readonly rows: number;
  readonly bytes: Uint8Array;
}

/** A file of a header and then blocks that stand alone, so that they can be moved between files. */
export interface Container {
  readonly blockBytes: number;
  /** Encoded rows as they are stored, in new memory. */
  pack(data: Buffer, rows: number): Uint8Array;
  unpack(block: StoredBlock): Buffer;
  /** Writes a header, and returns what frames that file's blocks. */
  start(output: Output): (block: StoredBlock) => void;
  /** Throws unless the file has this container's schema and codec. */
  blocksOf(file: InputFile): AsyncIterable<StoredBlock>;
}

export interface RowCoding {
  readonly encode: RowEncoder;
  /** Gives what appends a block's rows to a batch. */
  loadDecoder(): Promise<(data: Buffer, count: number, rows: RowBatch) => void>;
}

/** A merge copies a block that takes this share of `blockBytes` on disk, and gathers smaller ones into new blocks. */
const COPIED_SHARE = 1 / 8;

export function containerFormat(
  schema: Schema,
  container: Container,
  coding: RowCoding,
): Required<Pick<FileFormat, 'createWriter' | 'read' | 'merge'>> {
  function writerTo(frame: (block: StoredBlock) => void): BlockWriter {
    const write = (data: Buffer, rows: number): number => {
      const bytes = container.pack(data, rows);
      frame({ rows, bytes });
      return bytes.length;
    };
    return new BlockWriter(coding.encode, { write }, container.blockBytes);
  }

  async function* read(file: InputFile): AsyncIterable<RowBatch> {
    const decode = await coding.loadDecoder();
    const rows = new RowBatch(schema);
    for await (const block of container.blocksOf(file)) {
      rows.truncate(0);
      decode(container.unpack(block), block.rows, rows);
      yield rows;
    }
  }

  async function* partsOf(file: InputFile): AsyncIterable<{ block: StoredBlock; data?: Buffer }> {
    for await (const block of container.blocksOf(file)) {
      const isLarge = block.bytes.length >= container.blockBytes * COPIED_SHARE;
      yield { block, data: isLarge ? undefined : container.unpack(block) };
    }
  }

  return {
    createWriter: (output) => writerTo(container.start(output)),
    read: (file) => namingFile(file, read(file)),
    async merge(files, output) {
      const frame = container.start(output);
      const writer = writerTo(frame);
      for (const file of files) {
        for await (const { block, data } of namingFile(file, partsOf(file))) {
          if (data) {
            writer.writeEncoded(data, block.rows);
          } else {
            writer.flush();
            frame(block);
          }
          await output.drain();
        }
      }
      writer.finish();
    },
  };
}
