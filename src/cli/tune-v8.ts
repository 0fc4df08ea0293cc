import { setFlagsFromString } from 'node:v8';

/** By the major version of V8, which prints an error for a flag that it does not know. 11 is Node 20's. */
const FLAGS: Record<string, readonly string[]> = {
  11: [
    // The hot loops are optimised within a few records anyway. This spares the compiler the code that is merely warm.
    '--interrupt-budget=1000000',
    // Lets a decoder's small steps be inlined into its loop.
    '--max-inlined-bytecode-size-cumulative=3000',
    '--max-inlined-bytecode-size-absolute=10000',
    // Rows live in typed arrays, so a larger young generation would only hold more garbage.
    '--semi-space-growth-factor=1',
    // The default lets a small heap grow fourfold between collections.
    '--heap-growing-percent=60',
  ],
};

/** For the whole process, which is why the library leaves it to the command. */
export function tuneV8(): void {
  for (const flag of FLAGS[Number.parseInt(process.versions.v8, 10)] ?? []) setFlagsFromString(flag);
}
