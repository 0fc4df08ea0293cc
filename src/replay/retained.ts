import { streamOf } from '../commit/core/names.js';
import type { Source } from '../source/source.js';
import type { Retained } from './plan.js';

export async function askRetained(source: Source): Promise<Retained> {
  const topics = await source.topics();
  const ids = new Map(topics.map(({ name, id }) => [name, id]));
  return new Map(
    (await source.bounds(topics)).map((bounds) => [streamOf(bounds, ids.get(bounds.topic) ?? ''), bounds]),
  );
}
