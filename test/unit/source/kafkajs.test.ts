// Pins what src/source/kafka/kafkajs.ts takes from kafkajs's internals, for the day that its version changes.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, it } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import * as inner from '../../../src/source/kafka/kafkajs.js';
import { withSource } from '../../support/open-source.js';
import { ScriptedCluster } from '../../support/scripted-broker.js';

const require = createRequire(import.meta.url);
const src = new URL('../../../src/', import.meta.url);

describe("kafkajs's internals", () => {
  it('are of the pinned version, and are reached from one file', () => {
    assert.equal(require('../../../package.json').dependencies.kafkajs, require('kafkajs/package.json').version);
    const reaching = readdirSync(src, { recursive: true, encoding: 'utf8' }).filter(
      (path) => path.endsWith('.ts') && /['"]kafkajs\//.test(readFileSync(new URL(path, src), 'utf8')),
    );
    assert.deepEqual(reaching, ['source/kafka/kafkajs.ts']);
  });

  it('have the methods of a connection that we call', () => {
    const logger = { namespace: () => logger };
    const connection = new (require('kafkajs/src/network/connection'))({ logger });
    for (const name of ['connect', 'authenticate', 'setVersions', 'setSupportAuthenticationProtocol', 'send']) {
      assert.equal(typeof connection[name], 'function', name);
    }
    for (const name of ['scheduleCheckPendingRequests', 'fulfillRequest', 'rejectAll', 'destroy']) {
      assert.equal(typeof connection.requestQueue[name], 'function', name);
    }
    assert.deepEqual(connection.requestQueue.pending, []);
  });

  it('encode each request in a version that Kafka 4 still takes', () => {
    const { requests } = require('kafkajs/src/protocol/requests');
    const apiKeys = require('kafkajs/src/protocol/requests/apiKeys');
    const keysAndVersions = {
      ListOffsets: [2, 3],
      OffsetCommit: [8, 5],
      OffsetFetch: [9, 4],
      GroupCoordinator: [10, 2],
      JoinGroup: [11, 5],
      Heartbeat: [12, 3],
      LeaveGroup: [13, 3],
      SyncGroup: [14, 3],
      SaslHandshake: [17, 1],
      SaslAuthenticate: [36, 1],
    };
    for (const [api, expected] of Object.entries(keysAndVersions)) {
      assert.deepEqual([apiKeys[api], Math.max(...requests[api].versions.map(Number))], expected, api);
    }
    assert.deepEqual([apiKeys.Fetch, apiKeys.Metadata], [1, 3]);
  });

  it('name errors as we expect', () => {
    const types = {
      3: 'UNKNOWN_TOPIC_OR_PARTITION',
      6: 'NOT_LEADER_FOR_PARTITION',
      14: 'GROUP_LOAD_IN_PROGRESS',
      15: 'GROUP_COORDINATOR_NOT_AVAILABLE',
      16: 'NOT_COORDINATOR_FOR_GROUP',
      22: 'ILLEGAL_GENERATION',
      25: 'UNKNOWN_MEMBER_ID',
      26: 'INVALID_SESSION_TIMEOUT',
      27: 'REBALANCE_IN_PROGRESS',
      35: 'UNSUPPORTED_VERSION',
      81: 'GROUP_MAX_SIZE_REACHED',
    };
    for (const [code, type] of Object.entries(types))
      assert.equal(inner.kafkaErrorType(inner.errorFromCode(+code)), type);
    const errors = require('kafkajs/src/errors');
    assert.equal(inner.kafkaErrorType(new errors.KafkaJSSASLAuthenticationError('')), 'SASL_AUTHENTICATION_FAILED');
    assert.equal(inner.kafkaErrorType(new errors.KafkaJSServerDoesNotSupportApiKey('')), 'UNSUPPORTED_VERSION');
    assert.equal(inner.requiredMemberId(new errors.KafkaJSMemberIdRequired('', { memberId: 'm' })), 'm');
  });

  it('carry a subscription and an assignment, whatever the topics are called', () => {
    const owned = ['orders', 'constructor', '__proto__'].flatMap((topic) =>
      [0, 7].map((partition) => ({ topic, partition })),
    );
    const subscription = { topics: ['orders', '__proto__'], owned };
    assert.deepEqual(inner.decodeSubscription(inner.encodeSubscription(subscription)), subscription);
    assert.deepEqual([null, Buffer.alloc(0)].map(inner.decodeAssignment), [[], []]);
  });

  it('set no timer on an idle connection', async (t) => {
    const cluster = new ScriptedCluster();
    await cluster.addBroker();
    t.after(() => cluster.brokers[0].stop());
    const timers = (): number => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const before = timers();
    await withSource({ brokers: cluster.brokers[0].address, topics: 'orders' }, async (source) => {
      await source.topics();
      await turn();
      assert.equal(timers(), before);
    });
  });
});
