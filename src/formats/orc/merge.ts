import { RowBatch } from '../../base/columns/index.js';
import { KiB, MiB } from '../../base/limits.js';
import type { InputFile, Output } from '../format.js';
import { type Layout, type StripeExtent, stripeLength } from './layout.js';
import { openMatchingFile, readStripe } from './read/file-reader.js';
import type { OrcFile } from './read/orc-file.js';
import { OrcWriter } from './write/file-writer.js';

/** From this size on a stripe reads well as it is, and encoding it again would gain little. */
const LARGE_STRIPE_BYTES = 4 * MiB;

/** The codec and the stride are stated once for a whole file, so a copied stripe must share them. */
function canCopyFrom(file: OrcFile, { compression, options }: Layout): boolean {
  return (
    file.compression.name === compression.name &&
    file.compression.blockSize <= compression.blockSize &&
    file.rowIndexStride === options.rowIndexStride
  );
}

async function copyStripe(file: OrcFile, stripe: StripeExtent, output: Output, pieceBytes: number): Promise<void> {
  const end = stripe.offset + stripeLength(stripe);
  for (let at = stripe.offset; at < end; at += pieceBytes) {
    output.write(await file.read(at, Math.min(pieceBytes, end - at)));
    await output.drain();
  }
}

/** Half of the memory is for the stripe that is being built, and a quarter for the one that is being read. */
export async function mergeFiles(
  layout: Layout,
  inputs: readonly InputFile[],
  output: Output,
  memoryBytes: number,
): Promise<void> {
  const readBytes = Math.max(64 * KiB, Math.min(LARGE_STRIPE_BYTES, Math.floor(memoryBytes / 4)));
  const largeBytes = Math.min(readBytes, layout.options.stripeSize / 2);
  const writer = new OrcWriter(layout, output);
  const batch = new RowBatch(layout.schema);
  for (const input of inputs) {
    const file = await openMatchingFile(layout, input);
    const isCopied = (stripe: StripeExtent): boolean => stripeLength(stripe) >= largeBytes && canCopyFrom(file, layout);
    const statistics = file.stripes.some(isCopied) ? await file.stripeStatistics(layout.columns) : [];
    for (const [i, stripe] of file.stripes.entries()) {
      if (isCopied(stripe) && statistics[i]) {
        writer.flush();
        await copyStripe(file, stripe, output, readBytes);
        writer.addStripe(stripe, statistics[i]);
        continue;
      }
      for await (const rows of readStripe(layout, file, stripe, batch)) {
        writer.write(rows, 0, rows.length);
        if (writer.heldBytes > memoryBytes / 2) writer.flush();
        await output.drain();
      }
    }
  }
  writer.finish();
}
