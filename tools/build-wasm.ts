// Assembles the .wat files in src. The results are checked in, so that installing needs no assembler.
import { readFile, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import loadWabt from 'wabt';

const MODULES = { BLOCKS_WASM: 'source/batches/blocks', SCAN_WASM: 'decode/json/plain/scan' };

const inSource = (path: string): URL => new URL(`../src/${path}`, import.meta.url);

/** As base64. */
export async function assemble(name: keyof typeof MODULES): Promise<string> {
  const path = `${MODULES[name]}.wat`;
  const module = (await loadWabt()).parseWat(path, await readFile(inSource(path), 'utf8'));
  module.validate();
  return Buffer.from(module.toBinary({}).buffer).toString('base64');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const name of Object.keys(MODULES) as (keyof typeof MODULES)[]) {
    const notice = `// Generated from ${basename(MODULES[name])}.wat by tools/build-wasm.ts.`;
    const code = `${notice}\nexport const ${name}: string =\n  '${await assemble(name)}';\n`;
    await writeFile(inSource(`${MODULES[name]}-wasm.ts`), code);
  }
}
