import { RowBatch } from '../../base/columns/index.js';
import type { Schema } from '../../base/sql-type.js';
import type { Value } from '../../base/value.js';
import { loadStreamCodec, type StreamCodec } from '../../codec/streams.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { FileFormat, InputFile, Output } from '../format.js';
import { type BlockSink, BlockWriter } from '../rows/block-writer.js';
import type { RowEncoder } from '../rows/cells.js';
import { FileCursor, MAX_BLOCK_BYTES, namingFile } from '../rows/file-cursor.js';
import type { Charset } from './charset.js';

export const NEWLINE = 0x0a;

/** Appends the row that spans `from` to `to`, without its newline. */
export type LineParser = (bytes: Buffer, from: number, to: number, rows: RowBatch) => void;

export function textParser(parse: (line: string) => readonly Value[]): LineParser {
  return (bytes, from, to, rows) => rows.pushRow(parse(bytes.toString('utf8', from, to)));
}

/** A format whose files are rows that each end in a newline. */
export interface LineFormat {
  readonly suffix: string;
  /** Writes a row as UTF-8, without its newline. */
  readonly encode: RowEncoder;
  readonly findUnfit: FileFormat['findUnfit'];
  readonly charset?: Charset;
  loadParser(): Promise<LineParser>;
  /** The newline that ends the row at `from`, or -1 if it has not come yet. The default is the next one. */
  lineEnd?(bytes: Buffer, from: number): number;
}

const ROWS_PER_BATCH = 2048;
/** A merge copies a compressed file that takes this share of a piece, and compresses smaller ones again together. */
const COPIED_SHARE = 1 / 8;

function sinkTo(output: Output, codec: StreamCodec, charset?: Charset): BlockSink {
  const encoder = codec.createEncoder();
  const put = (bytes: Uint8Array): number => {
    if (bytes.length > 0) output.write(bytes);
    return bytes.length;
  };
  return { write: (data) => put(encoder.push(charset?.fromUtf8(data) ?? data)), end: () => put(encoder.end()) };
}

async function* readLines(
  file: InputFile,
  schema: Schema,
  lines: LineFormat,
  codec: StreamCodec,
): AsyncIterable<RowBatch> {
  const { lineEnd = (bytes, from) => bytes.indexOf(NEWLINE, from) } = lines;
  const parse = await lines.loadParser();
  const toUtf8 = lines.charset?.createDecoder();
  const cursor = new FileCursor(file);
  const rows = new RowBatch(schema);
  let rest = Buffer.alloc(0);
  for await (const chunk of codec.decode(cursor.chunks())) {
    const bytes = Buffer.concat([rest, toUtf8?.(chunk) ?? chunk]);
    let from = 0;
    for (let to = lineEnd(bytes, from); to >= 0; to = lineEnd(bytes, from)) {
      parse(bytes, from, to, rows);
      from = to + 1;
      if (rows.length < ROWS_PER_BATCH) continue;
      yield rows;
      rows.truncate(0);
    }
    if (rows.length > 0) yield rows;
    rows.truncate(0);
    rest = bytes.subarray(from);
    if (rest.length > MAX_BLOCK_BYTES) break;
  }
  if (rest.length > 0) throw cursor.corrupt('its last row has no end');
}

/** Moves text and never parses it, so that no value can change. */
async function mergeText(files: readonly InputFile[], output: Output, codec: StreamCodec): Promise<void> {
  const writer = new BlockWriter(() => {}, sinkTo(output, codec), codec.pieceBytes);
  for (const file of files) {
    const chunks = new FileCursor(file).chunks();
    const isCopied = codec.joins && file.length >= codec.pieceBytes * COPIED_SHARE;
    if (isCopied) writer.flush();
    for await (const chunk of namingFile(file, isCopied ? chunks : codec.decode(chunks))) {
      if (isCopied) output.write(chunk);
      else writer.writeEncoded(chunk, 0);
      await output.drain();
    }
  }
  writer.finish();
}

export async function textFormat(settings: FormatSettings, schema: Schema, lines: LineFormat): Promise<FileFormat> {
  const codec = await loadStreamCodec(settings.compression as Parameters<typeof loadStreamCodec>[0]);
  const encodeLine: RowEncoder = (columns, row, out) => {
    lines.encode(columns, row, out);
    out.byte(NEWLINE);
  };
  return {
    suffix: lines.suffix + codec.suffix,
    findUnfit: lines.findUnfit,
    createWriter: (output) => new BlockWriter(encodeLine, sinkTo(output, codec, lines.charset), codec.pieceBytes),
    read: (file) => namingFile(file, readLines(file, schema, lines, codec)),
    merge: (files, output) => mergeText(files, output, codec),
  };
}
