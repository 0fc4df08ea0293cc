const GAP = '  ';
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu;

/** Text from a record, on one line, with nothing left that could steer a terminal or reorder what it shows. */
export function visible(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029\u200b\ufeff]/gu,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** In terminal cells. */
function widthOf(text: string): number {
  return [...text.replace(/\p{Mn}/gu, '').replace(WIDE, '..')].length;
}

export function shortened(text: string, most: number): string {
  const characters = [...text.slice(0, 2 * most + 2)];
  return characters.length <= most ? text : `${characters.slice(0, most - 1).join('')}…`;
}

/** Lines of aligned columns. Columns that do not fit in `lineWidth` go on below, each time after the first column. */
export function formatTable(
  header: readonly string[],
  body: readonly (readonly string[])[],
  lineWidth = Infinity,
): string {
  const rows = [header, ...body].map((row) => row.map(visible));
  const widths = header.map((_, column) => rows.reduce((most, row) => Math.max(most, widthOf(row[column])), 0));
  const blocks = [[0]];
  for (let column = 1; column < header.length; column++) {
    const block = blocks[blocks.length - 1];
    const used = block.reduce((sum, each) => sum + widths[each] + GAP.length, 0);
    if (block.length > 1 && used + widths[column] > lineWidth) blocks.push([0, column]);
    else block.push(column);
  }
  rows.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(Math.min(width, 80))),
  );
  const lineOf = (row: readonly string[], block: readonly number[]): string =>
    block
      .map((column) => row[column] + ' '.repeat(widths[column] - widthOf(row[column])))
      .join(GAP)
      .trimEnd();
  return blocks.map((block) => rows.map((row) => lineOf(row, block)).join('\n')).join('\n\n');
}
