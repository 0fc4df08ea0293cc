import { KiB } from './limits.js';

export const WASM_PAGE_BYTES = 64 * KiB;

/** Node's types leave WebAssembly to the DOM's. */
declare const WebAssembly: {
  validate(code: Uint8Array): boolean;
  Module: new (code: Uint8Array) => object;
  Memory: new (pages: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/** False where the CPU lacks the module's SIMD instructions. */
export const canRunWasm = (base64: string): boolean => WebAssembly.validate(Buffer.from(base64, 'base64'));

/** Starts a module on a memory of its own, which never grows. Pages that are never written cost nothing. */
export function startWasm<Exports>(
  base64: string,
  bytes: number,
  constants: Record<string, number> = {},
): { exports: Exports; buffer: ArrayBuffer } {
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / WASM_PAGE_BYTES) });
  const module = new WebAssembly.Module(Buffer.from(base64, 'base64'));
  const { exports } = new WebAssembly.Instance(module, { env: { memory, ...constants } });
  return { exports: exports as Exports, buffer: memory.buffer };
}
