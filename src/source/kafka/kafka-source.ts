import type { Runtime } from '../../base/runtime.js';
import { parseBrokerAddress } from '../../config/scalars.js';
import type { SourceOptions } from '../../config/schema/source.js';
import { startPositions, stopPositions } from '../positions.js';
import { resolveSecurity } from '../security/settings.js';
import type { Membership, Source } from '../source.js';
import { Cluster } from './cluster.js';
import { Fetcher } from './fetcher.js';
import { KafkaMembership } from './membership.js';
import { KafkaOffsets } from './offsets.js';
import { Outage } from './outage.js';

/** Connects on first use, and joins the group only when told to. */
export async function openKafkaSource(options: SourceOptions, connector: string, runtime: Runtime): Promise<Source> {
  const { groupId = connector, offsetsGroup = groupId } = options;
  const { tls, sasl } = resolveSecurity(options);
  const cluster = new Cluster(
    (options.brokers ?? []).flatMap((broker) => parseBrokerAddress(broker) ?? []),
    options.topics ?? new RegExp(`^(?:${options.topicPattern})$`),
    {
      clientId: options.clientId,
      timeoutMs: options.requestTimeout,
      tls: tls && (await (await import('../security/tls.js')).tlsConnector(tls)),
      login: sasl && (await (await import('../security/sasl.js')).saslLogin(sasl, runtime)),
      log: runtime.log,
    },
  );
  const readCommitted = options.isolation === 'read_committed';
  const offsets = new KafkaOffsets(cluster, offsetsGroup, readCommitted, runtime);
  const { fetchSize, partitionFetchSize, sessionTimeout, discoveryInterval } = options;
  const fetcher = new Fetcher(cluster, { fetchSize, partitionFetchSize, readCommitted }, runtime);
  const groupOptions = { groupId, connector, sessionTimeoutMs: sessionTimeout, discoveryIntervalMs: discoveryInterval };
  const memberships: Membership[] = [];

  return {
    topics: () => cluster.topics(),
    bounds: (topics) => offsets.bounds(topics),
    startPositions: (topics) => startPositions(offsets, topics, options),
    stopPositions: (topics) => stopPositions(offsets, topics, options),
    fetch: (requests, maxWaitMs, signal) => fetcher.fetch(requests, maxWaitMs, signal),
    join(hooks) {
      const membership = new KafkaMembership(cluster, groupOptions, hooks, runtime);
      memberships.push(membership);
      return offsetsGroup === groupId ? membership : copyingOffsets(membership, offsets, runtime);
    },
    async close() {
      fetcher.close();
      await Promise.all(memberships.map((membership) => membership.leave()));
      cluster.links.close();
    },
  };
}

/** The copy is only for dashboards and for going back to the other job, so its faults stop nothing. */
function copyingOffsets(membership: Membership, offsets: KafkaOffsets, runtime: Runtime): Membership {
  const outage = new Outage(runtime, 'Cannot copy offsets to source.offsetsGroup; is another consumer running in it?');
  return {
    get assignment() {
      return membership.assignment;
    },
    async commitOffsets(positions) {
      const copy = offsets.storeInGroup(positions).then(
        () => outage.end(),
        (fault) => outage.note(fault),
      );
      await Promise.all([membership.commitOffsets(positions), copy]);
    },
    leave: () => membership.leave(),
  };
}
