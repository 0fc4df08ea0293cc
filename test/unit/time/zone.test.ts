import assert from 'node:assert/strict';
import { it } from 'node:test';
import { civilDate, epochDay, MILLIS_PER_DAY } from '../../../src/base/time/calendar.js';
import { findZone, requireZone } from '../../../src/base/time/zone.js';
import { Random } from '../../support/random.js';

const at = (text: string) => Date.parse(`${text}Z`);

it('counts days as Date does', () => {
  for (let days = -800_000; days < 3_000_000; days += 367) {
    const date = new Date(days * MILLIS_PER_DAY);
    const { year, month, day } = civilDate(days);
    assert.deepEqual([year, month, day], [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()]);
    assert.equal(epochDay(year, month, day), days);
  }
});

it('shows the wall times that Intl does, in any order', () => {
  const random = new Random(1);
  for (const timeZone of [
    'America/New_York',
    'Australia/Lord_Howe',
    'Africa/Casablanca',
    'Pacific/Apia',
    'Asia/Shanghai',
  ]) {
    const zone = requireZone(timeZone, 'timeZone');
    const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
    for (let i = 0; i < 400; i++) {
      const instant = at('1900-01-01T00:00') + random.below(200 * 365 * 24) * 3_600_000;
      assert.equal(zone.toWall(instant), at(format.format(instant).replace(' ', 'T')), `${timeZone} ${instant}`);
    }
  }
});

it('changes the offset at the very millisecond, and resolves skipped and repeated times', () => {
  const zone = requireZone('America/New_York', 'timeZone');
  const change = at('2024-03-10T07:00');
  assert.deepEqual([zone.offsetAt(change - 1), zone.offsetAt(change)], [-5 * 3_600_000, -4 * 3_600_000]);
  assert.equal(zone.toInstant(at('2024-03-10T02:30')), at('2024-03-10T07:30'));
  assert.equal(zone.passedAt(at('2024-03-10T02:30')), change);
  assert.equal(zone.toInstant(at('2024-11-03T01:30')), at('2024-11-03T05:30'));
  assert.equal(zone.toLaterInstant(at('2024-11-03T01:30')), at('2024-11-03T06:30'));
  assert.equal(zone.passedAt(at('2024-11-03T01:30')), at('2024-11-03T06:30'));
});

it('takes offsets, and refuses names that are unknown or ambiguous', () => {
  const hours = (id: string) => (findZone(id)?.offsetAt(0) ?? Number.NaN) / 3_600_000;
  assert.deepEqual(['GMT-08:00', 'UTC+8', '+05:30', 'Z', 'Etc/GMT+5'].map(hours), [-8, 8, 5.5, 0, -5]);
  for (const id of ['CST', 'IST', 'Mars/Olympus', '+19', '']) assert.equal(findZone(id), undefined, id);
});
