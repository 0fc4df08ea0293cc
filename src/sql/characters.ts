const SURROGATE = /[\ud800-\udfff]/;

/** SQL counts code points. Most text has one for each UTF-16 unit, and is used as it is. */
function charactersOf(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

export function lengthOf(text: string): number {
  return charactersOf(text).length;
}

export function sliceOf(text: string, from: number, to?: number): string {
  const part = charactersOf(text).slice(from, to);
  return typeof part === 'string' ? part : part.join('');
}

/** In the order of code points, which is that of the UTF-8 bytes. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  if (SURROGATE.test(a) || SURROGATE.test(b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : 1;
}
