import type { Stream } from '../commit/core/entry.js';
import { streamOf } from '../commit/core/names.js';
import { type State, storedOffset } from '../commit/core/state.js';
import type { Connector } from '../config/schema/connector.js';
import type { Source, TopicInfo } from '../source/source.js';

/** The partitions that Kafka lists now, each with its end if that was asked for. */
export type KafkaView = ReadonlyMap<Stream, { readonly end?: number }>;

export interface Watermark {
  /** Epoch milliseconds; -Infinity while some partition has given no event time. */
  readonly value: number;
  /** The stream that is furthest behind. Undefined when all are idle and the clock stands in. */
  readonly heldBy?: Stream;
}

export function streamsOf(topics: readonly TopicInfo[]): Stream[] {
  return topics.flatMap(({ name, id, partitionCount }) =>
    Array.from({ length: partitionCount }, (_, partition) => streamOf({ topic: name, partition }, id)),
  );
}

export async function viewKafka(source: Source, withEnds: boolean): Promise<KafkaView> {
  const topics = await source.topics();
  const view = new Map<Stream, { end?: number }>(streamsOf(topics).map((stream) => [stream, {}]));
  const ids = new Map(topics.map(({ name, id }) => [name, id]));
  for (const bounds of withEnds ? await source.bounds(topics) : []) {
    view.set(streamOf(bounds, ids.get(bounds.topic) ?? ''), { end: bounds.end });
  }
  return view;
}

/** The least committed watermark, leaving out partitions that are both silent and committed to their end. */
export function watermarkOf(state: State, view: KafkaView, settings: Connector['watermark'], now: number): Watermark {
  let slowest: Watermark | undefined;
  for (const [stream, { end }] of view) {
    const progress = state.streams.get(stream);
    const isSilent = settings?.idleTimeout !== undefined && now - (progress?.activeAt ?? 0) >= settings.idleTimeout;
    if (isSilent && end !== undefined && storedOffset(state, stream) >= end) continue;
    const value = progress?.watermark ?? Number.NEGATIVE_INFINITY;
    if (!slowest || value < slowest.value) slowest = { value, heldBy: stream };
  }
  return slowest ?? { value: view.size > 0 ? now - (settings?.delay ?? 0) : Number.NEGATIVE_INFINITY };
}

/** What the watermark would be if Kafka listed only the stream that is furthest ahead, whether at its end or not. */
export function highestPossibleWatermark(state: State, settings: Connector['watermark'], now: number): number {
  let highest = Number.NEGATIVE_INFINITY;
  for (const [stream, { offset, watermark = highest }] of state.streams) {
    const atEnd = watermarkOf(state, new Map([[stream, { end: offset }]]), settings, now);
    highest = Math.max(highest, watermark, atEnd.value);
  }
  return highest;
}
