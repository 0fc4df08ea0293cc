import assert from 'node:assert/strict';
import { it } from 'node:test';
import { compilePattern, type Leniency } from '../../../src/base/time/pattern.js';
import { Random } from '../../support/random.js';

const WALL = Date.parse('2024-12-29T15:04:05.078Z');

it("writes Java's letters", () => {
  const cases = {
    'yyyy-MM-dd HH:mm:ss.SSS': '2024-12-29 15:04:05.078',
    'yy/M/d h:m:s a': '24/12/29 3:4:5 PM',
    'EEE EEEE MMM MMMM': 'Sun Sunday Dec December',
    'YYYY-ww D Q': '2025-01 364 4',
    "'o''clock' ''HH''年": "o'clock '15'年",
    'SSSSSSSSS S': '078000009 0',
    'Z XXX X': '+0530 +05:30 +0530',
  };
  for (const [pattern, text] of Object.entries(cases))
    assert.equal(compilePattern(pattern).format(WALL, 9, 19_800_000), text);
  assert.equal(compilePattern('S u', { simple: true }).format(WALL), '78 7');
});

it('writes the same text throughout its resolution, and parses it back', () => {
  const random = new Random(1);
  for (const text of ['yyyyMMdd', 'yyyy-DDD HH', 'd MMM yyyy hh:mm a', 'yyyyMMddHHmmss']) {
    const pattern = compilePattern(text);
    for (let i = 0; i < 200; i++) {
      const wall = random.between(-2e12, 4e12);
      const start = Math.floor(wall / pattern.resolution) * pattern.resolution;
      assert.deepEqual(pattern.parse(pattern.format(wall)), { millis: start, nanos: 0 }, `${text} ${wall}`);
    }
  }
});

it('parses a day that does not exist by its leniency', () => {
  const dayOf = (text: string, leniency: Leniency) => {
    const time = compilePattern("yyyy-MM-dd[ 'at' HH]").parse(text, leniency);
    return time && new Date(time.millis).toISOString().slice(0, 13);
  };
  const all = (text: string) => (['strict', 'smart', 'lenient'] as const).map((leniency) => dayOf(text, leniency));
  assert.deepEqual(all('2023-02-30'), [undefined, '2023-02-28T00', '2023-03-02T00']);
  assert.deepEqual(all('2023-2-3 and more'), [undefined, undefined, '2023-02-03T00']);
  assert.equal(dayOf('2023-02-03 at 07', 'strict'), '2023-02-03T07');
});

it('refuses a pattern that is none, under its key', () => {
  for (const pattern of ['yyyy-MM-ddTHH', "yyyy'", 'HH]', 'y'.repeat(300)]) {
    assert.throws(() => compilePattern(pattern, { place: 'key' }), { code: 'CONFIG_INVALID', place: 'key' });
  }
});

it('reads the usual form by its shortcut as by the long way', () => {
  const random = new Random(2);
  const [quick, slow] = ['yyyy-MM-dd HH:mm:ss.SSS', "yyyy-MM-dd' 'HH:mm:ss.SSS"].map((text) => compilePattern(text));
  for (let i = 0; i < 2000; i++) {
    const characters = [...slow.format(random.between(-2e12, 4e12))];
    characters[random.below(23)] = random.pick([...'0123569 :-.x']);
    const text = characters.join('');
    assert.deepEqual(quick.parse(text, 'smart'), slow.parse(text, 'smart'), text);
  }
});
