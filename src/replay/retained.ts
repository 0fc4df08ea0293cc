import { streamOf } from '../commit/core/names.js';
import { type State, storedOffset } from '../commit/core/state.js';
import type { Source } from '../source/source.js';
import type { Retained } from './plan.js';

/** Files can hold offsets past the stored one, if Kafka has cut its log short. Those now name other records. */
export async function askRetained(source: Source, state: State): Promise<Retained> {
  const topics = await source.topics();
  const ids = new Map(topics.map(({ name, id }) => [name, id]));
  return new Map(
    (await source.bounds(topics)).map(({ earliest, end, ...partition }) => {
      const stream = streamOf(partition, ids.get(partition.topic) ?? '');
      return [stream, { earliest, end: Math.min(end, storedOffset(state, stream)) }];
    }),
  );
}
