import assert from 'node:assert/strict';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { gzipSync } from 'node:zlib';
import { scratchFolder } from '../../support/cli.js';
import { withSource } from '../../support/open-source.js';
import { Random } from '../../support/random.js';
import { readRanges, recordsOf } from '../../support/source-contract.js';

const file = join(scratchFolder(), 'orders.json');
const partition = { topic: 'orders.json', partition: 0 };

function read(content: string | Buffer, offset = 1): Promise<unknown> {
  writeFileSync(file, content);
  return withSource({ file, partitionFetchSize: '1KB' }, async (source) => {
    const [stop] = await source.stopPositions(await source.topics());
    return stop && (await readRanges(source, [{ ...stop, offset, stopAt: stop.offset }]))[0];
  });
}

describe('the file source', () => {
  const [a, b] = ['{"id":"ä"}', '{"id":2}'];
  const savedAs = {
    LF: `${a}\n\n${b}\n`,
    'no last newline': `${a}\n\n${b}`,
    'CRLF and a BOM': `\ufeff${a}\r\n\r\n${b}\r\n`,
    'blank lines with spaces': `${a}\n \t\n${b}\n\n `,
  };
  for (const [name, content] of Object.entries(savedAs)) {
    it(`numbers the lines of a file with ${name}`, async () => {
      assert.deepEqual(await read(content), [
        [1, a],
        [3, b],
      ]);
    });
  }

  it('starts at any line, with lines longer than a fetch', async () => {
    const random = new Random(1);
    const lines = Array.from({ length: 600 }, (_, i) => `${i}`.padEnd(random.pick([1, 90, 1023, 9000]), '.'));
    const numbered = lines.map((line, i) => [i + 1, line]);
    for (const from of [1, 2, 450, 600]) assert.deepEqual(await read(lines.join('\n'), from), numbered.slice(from - 1));
  });

  it('has no topic while the file is empty', async () => {
    assert.equal(await read(''), undefined);
  });

  it('says what is wrong with a file that is not lines of UTF-8', async () => {
    await assert.rejects(read(Buffer.from(`\ufeff${a}\n`, 'utf16le')), { message: /UTF-16/, place: file });
    await assert.rejects(read(Buffer.from(`${a}\n`, 'utf16le')), { message: /UTF-16/ });
    await assert.rejects(read(gzipSync(a)), { message: /gzip/ });
    await assert.rejects(read(`${a}\r${b}\r`), { message: /carriage return/ });
    await assert.rejects(read(JSON.stringify([{ id: 1 }], null, 2)), { message: /several lines/, fix: /jq/ });
    const missing = withSource({ file: `${file}.absent` }, (source) => source.topics());
    await assert.rejects(missing, { code: 'SOURCE_TOPIC_MISSING', message: /ENOENT/ });
  });

  it('follows a growing file, waits for a half-written line, and knows another file from it', async () => {
    writeFileSync(file, `${a}\n{"id`);
    await withSource({ file }, async (source) => {
      const fetch = async (offset: number) => (await source.fetch([{ ...partition, offset }], 0)).flatMap(recordsOf);
      const [{ id }] = await source.topics();
      assert.deepEqual(await fetch(1), [[1, a]]);
      assert.deepEqual(await fetch(2), []);
      appendFileSync(file, '":2}');
      assert.deepEqual(await fetch(2), [[2, b]]);
      appendFileSync(file, `\n${a}\n`);
      assert.deepEqual(await fetch(3), [[3, a]]);
      assert.equal((await source.topics())[0].id, id);

      writeFileSync(file, `${b}\n`);
      assert.notEqual((await source.topics())[0].id, id);
      assert.deepEqual(await source.fetch([{ ...partition, offset: 4 }], 0), [
        { kind: 'out-of-range', ...partition, from: 4 },
      ]);
    });
  });
});
