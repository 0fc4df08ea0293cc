import type { Draft } from './draft.js';
import type { Environment } from './variables.js';

const DEFINITIONS = {
  brokers: { key: 'source.brokers', help: 'Kafka brokers, as host:port with commas between.' },
  topic: { key: 'source.topics', help: 'The topics to read, with commas between.' },
  redis: { key: 'redis', help: 'Redis, as redis://host:6379.' },
  http: { key: 'http', help: 'Where `run` serves metrics, health and the status page, as host:port.' },
  webhdfs: { key: 'sink.webhdfs', help: "The NameNodes' HTTP addresses for an hdfs:// path, with commas between." },
  memory: { key: 'memory', help: 'The budget for buffered rows, as 256MB.' },
  parallelism: { key: 'parallelism', help: 'Sink tasks in this replica.' },
  jobNumber: { key: 'sink.jobNumber', help: 'Raise it to make an overwriting job clear its table again.' },
  name: { key: 'name', help: "The connector's name." },
} as const;

export type OverrideName = keyof typeof DEFINITIONS;

/** Settings from the command line, as they were typed. They win over the environment, which wins over the file. */
export type Overrides = Partial<Record<OverrideName, string | number>>;

export interface Override {
  readonly name: OverrideName;
  /** The connector key that it sets. */
  readonly key: string;
  /** Without its dashes: `job-number`. */
  readonly flag: string;
  readonly variable: string;
  readonly help: string;
}

export const OVERRIDES: readonly Override[] = Object.entries(DEFINITIONS).map(([name, { key, help }]) => {
  const flag = name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  const variable = `KAFKA_HDFS_SINK_${flag.toUpperCase().replaceAll('-', '_')}`;
  return { name: name as OverrideName, key, flag, variable, help };
});

export function applyOverrides(drafts: readonly Draft[], overrides: Overrides, env: Environment): void {
  for (const { name, key, flag, variable } of OVERRIDES) {
    const text = String(overrides[name] ?? env[variable] ?? '');
    if (text === '') continue;
    const place = overrides[name] === undefined ? variable : `--${flag}`;
    const isCount = (name === 'parallelism' || name === 'jobNumber') && /^\d+$/.test(text);
    for (const [index, draft] of drafts.entries()) {
      const numbered = name === 'name' && drafts.length > 1 ? `${text}-${index + 1}` : text;
      draft.set(key, isCount ? Number(text) : numbered, { place, label: '' });
      if (name === 'topic') draft.set('source.topicPattern', undefined);
      if (name === 'brokers') draft.set('source.file', undefined);
    }
  }
}
