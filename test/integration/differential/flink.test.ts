import assert from 'node:assert/strict';
import { compareWithFlink } from '../../differential/compare.js';
import { JOBS } from '../../differential/jobs.js';

/** `npm run differential` runs the rest. */
const CHOSEN = [
  'hourly Parquet with markers',
  'hours across daylight saving',
  'partition values that need escaping',
  'Debezium to Canal',
  'casts in America/New_York',
  'zones in America/New_York',
];

const jobs = JOBS.filter(({ name }) => CHOSEN.includes(name));
assert.equal(jobs.length, CHOSEN.length);
compareWithFlink(jobs);
