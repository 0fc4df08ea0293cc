import { EXPRESSION_JOBS } from './expression-jobs.js';
import { FORMAT_JOBS } from './format-jobs.js';
import { TABLE_JOBS } from './table-jobs.js';

export const JOBS = [...TABLE_JOBS, ...FORMAT_JOBS, ...EXPRESSION_JOBS];
