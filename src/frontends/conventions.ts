import { createHash } from 'node:crypto';
import type { Draft } from '../config/draft.js';
import type { Environment } from '../config/variables.js';
import { type Notices, number, type Option } from './options.js';

/** A peer's parallelism spans a cluster. Here it is threads of one process, each with its own heap. */
const MAX_THREADS = 8;

/** The most columns, or options, that a peer's table may list. */
export const MAX_LIST_ITEMS = 5000;

export function setParallelism(draft: Draft, option: Option | undefined, notices: Notices): void {
  if (!option) return;
  const wanted = number(option);
  draft.set('parallelism', Math.min(wanted, MAX_THREADS), option);
  if (wanted > MAX_THREADS)
    notices.add(`runs as ${MAX_THREADS} tasks. Start more replicas, or pass --parallelism.`, option);
}

/** The peers read wall times in their JVM's zone unless told otherwise. This is our equal of it. */
export function processZone(env: Environment): string {
  const zone = env.TZ?.replace(/^:/, '') || new Intl.DateTimeFormat().resolvedOptions().timeZone;
  return !zone || /^(Etc\/)?(UTC|UCT|GMT|Zulu|Universal|Unknown)0?$/.test(zone) ? 'UTC' : zone;
}

/** The peers store a Parquet timestamp shifted by their JVM's zone, whatever the session's is. */
export function shiftTimestamps(draft: Draft, zone: string): void {
  if (zone !== 'UTC') draft.set('sink.parquet.shiftTimestamps', draft.get('timeZone') === zone || zone);
}

/** The same for every replica and restart, whichever scheme and port reach the table, and in any order of topics. */
export function derivedName(draft: Draft): string {
  const table = String(draft.get('sink.path'))
    .replace(/^\w+:(?:\/\/(?:[^/]*@)?([^/]*?)(?::\d+)?(?=\/|$))?/, '$1')
    .replace(/\/+/g, '/')
    .replace(/\/$/, '');
  const topics = String(draft.get('source.topics') ?? '').split(/[,;\s]+/);
  const source = draft.get('source.topicPattern') ?? [...new Set(topics)].filter(Boolean).sort();
  const digest = createHash('sha256')
    .update(JSON.stringify([table, source]))
    .digest('hex');
  const folder = table.split('/').findLast((part) => !part.includes('=')) ?? '';
  const stem = folder.replace(/[^A-Za-z0-9_]+/g, '-').replace(/^[-_]+|-$/g, '');
  return `${stem.slice(0, 40) || 'table'}-${digest.slice(0, 10)}`;
}
