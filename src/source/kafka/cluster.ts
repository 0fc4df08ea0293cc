import { isRetryable, SinkError } from '../../base/errors.js';
import { nearest } from '../../base/nearest.js';
import type { TopicPartition } from '../../base/records.js';
import type { TopicInfo } from '../source.js';
import { faultFromCode, unavailable } from './faults.js';
import { addressText, type Link, type LinkOptions, Links } from './link.js';
import { type Address, metadataRequest, type TopicMetadata } from './metadata-request.js';

const UNKNOWN_TOPIC = 3;

/** The topics to read: these names, or all that match. */
export type TopicChoice = readonly string[] | RegExp;

export function toTopicInfo({ name, id, leaders }: TopicMetadata): TopicInfo {
  return { name, id, partitionCount: leaders.length };
}

/** Which brokers and topics there are, and which broker leads each partition. */
export class Cluster {
  /** For short requests. A broker answers one connection's requests in order, so fetches and joins have their own. */
  readonly links: Links;
  /** How many times a topic has been seen with another id than before. */
  recreations = 0;
  private readonly ids = new Map<string, string>();
  private brokers: ReadonlyMap<number, Address> = new Map();
  private readonly leaders = new Map<string, readonly number[]>();
  private lastAnswering: Address | undefined;
  private listed: readonly TopicInfo[] = [];

  constructor(
    private readonly seeds: readonly Address[],
    private readonly choice: TopicChoice,
    readonly linkOptions: LinkOptions,
  ) {
    this.links = new Links(linkOptions);
  }

  /** What `topics` last returned. */
  get lastTopics(): readonly TopicInfo[] {
    return this.listed;
  }

  async topics(): Promise<TopicInfo[]> {
    const { choice } = this;
    const chosen =
      choice instanceof RegExp
        ? (await this.describe(null)).filter(({ name, isInternal }) => !isInternal && choice.test(name))
        : await this.describe(choice);
    const topics = (await this.present(chosen)).map(toTopicInfo).sort((a, b) => (a.name < b.name ? -1 : 1));
    this.listed = topics;
    return topics;
  }

  /** Asks again who leads the partitions of these topics. */
  async refresh(topics: Iterable<string>): Promise<void> {
    await this.present(await this.describe([...new Set(topics)]));
  }

  /** As last heard. Undefined during an election. */
  leaderOf({ topic, partition }: TopicPartition): Address | undefined {
    return this.brokers.get(this.leaders.get(topic)?.[partition] ?? -1);
  }

  /** Null describes every topic. A topic that is missing or denied has its error code and no partitions. */
  describe(names: readonly string[] | null): Promise<readonly TopicMetadata[]> {
    return this.askAnyBroker(async (link) => {
      const { brokers, topics } = (await link.send(metadataRequest(names))).answer;
      if (brokers.size === 0) throw unavailable(link.place, 'The broker is still starting.');
      this.brokers = brokers;
      if (names === null) this.leaders.clear();
      for (const topic of topics) this.note(topic);
      return topics;
    });
  }

  coordinatorOf(groupId: string): Promise<Address> {
    return this.askAnyBroker(async (link) => {
      const { coordinator } = await link.call('GroupCoordinator', { groupId, coordinatorType: 0 }, `group ${groupId}`);
      return { host: coordinator.host, port: coordinator.port };
    });
  }

  private note({ name, id, leaders }: TopicMetadata): void {
    this.leaders.set(name, leaders);
    if (id === '') return;
    if ((this.ids.get(name) ?? id) !== id) this.recreations++;
    this.ids.set(name, id);
  }

  /** Tries the broker that answered last, then the configured ones, then those that they have named. */
  private async askAnyBroker<T>(ask: (link: Link) => Promise<T>): Promise<T> {
    const all = [this.lastAnswering ?? this.seeds[0], ...this.seeds, ...this.brokers.values()];
    let firstFault: unknown;
    for (const address of new Map(all.map((each) => [addressText(each), each])).values()) {
      try {
        const answer = await ask(this.links.to(address));
        this.lastAnswering = address;
        return answer;
      } catch (fault) {
        if (!isRetryable(fault)) throw fault;
        firstFault ??= fault;
      }
    }
    throw firstFault;
  }

  /** A topic that matches a pattern may come and go. One that is named must be there. */
  private async present(topics: readonly TopicMetadata[]): Promise<TopicMetadata[]> {
    for (const { name, errorCode } of topics) {
      if (errorCode !== 0 && errorCode !== UNKNOWN_TOPIC) throw faultFromCode(errorCode, `topic ${name}`);
      if (errorCode === UNKNOWN_TOPIC && !(this.choice instanceof RegExp)) throw await this.missingTopic(name);
    }
    return topics.filter(({ errorCode }) => errorCode === 0);
  }

  private async missingTopic(name: string): Promise<SinkError> {
    const others = (await this.describe(null).catch(() => [])).map((topic) => topic.name);
    const guess = nearest(name, others);
    return new SinkError('SOURCE_TOPIC_MISSING', `Kafka at ${addressText(this.seeds[0])} has no such topic.`, {
      place: `topic ${name}`,
      fix: `${guess && guess !== name ? `Did you mean "${guess}"? ` : ''}Create the topic, or correct source.topics.`,
    });
  }
}
