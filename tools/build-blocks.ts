// Assembles src/source/batches/blocks.wat. The result is checked in, so that installing needs no assembler.
import { readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import loadWabt from 'wabt';

const folder = new URL('../src/source/batches/', import.meta.url);

/** As base64. */
export async function assembleBlocks(): Promise<string> {
  const module = (await loadWabt()).parseWat('blocks.wat', await readFile(new URL('blocks.wat', folder), 'utf8'));
  module.validate();
  return Buffer.from(module.toBinary({}).buffer).toString('base64');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const notice = '// Generated from blocks.wat by tools/build-blocks.ts.';
  await writeFile(
    new URL('blocks-wasm.ts', folder),
    `${notice}\nexport const BLOCKS_WASM: string =\n  '${await assembleBlocks()}';\n`,
  );
}
