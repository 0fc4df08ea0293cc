import { createRequire } from 'node:module';

// To import a CommonJS package, Node first scans its files for their exports. For these two that triples the cost.
const require = createRequire(import.meta.url);

export const ioredis = (): typeof import('ioredis') => require('ioredis');
export const bullmq = (): typeof import('bullmq') => require('bullmq');
