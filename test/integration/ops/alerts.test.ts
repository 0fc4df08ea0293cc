import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { parse } from 'yaml';
import { METRICS } from '../../../src/http/metrics.js';
import { ROOT, writeJob } from '../../support/cli.js';
import { needs } from '../../support/cluster.js';

const RULES = join(ROOT, 'deploy/alerts.yml');

/** Promtool's notation: a start, a step, and a count of minutes. */
const HEALTHY = {
  up: '1x60',
  stuck_tasks: '0x60',
  kafka_up: '1x60',
  lag_offsets: '500x60',
  checkpoint_age_seconds: '5x60',
  unsealed_partitions: '0x60',
  oldest_unsealed_age_seconds: '3000x60',
  rows_total: '0+1000x60',
  rejected_records_total: '0+1x60',
};

const CASES: [alert: string | undefined, changes: Partial<typeof HEALTHY>][] = [
  [undefined, {}],
  [undefined, { lag_offsets: '0x60', checkpoint_age_seconds: '0+60x60' }],
  [undefined, { lag_offsets: '9000000-1000x60' }],
  ['SinkDown', { up: '0x60' }],
  ['SinkDown', { up: '1x10 stale' }],
  ['SinkTaskStuck', { stuck_tasks: '1x60' }],
  ['SinkNotCommitting', { checkpoint_age_seconds: '0+60x60' }],
  ['SinkKafkaUnreachable', { kafka_up: '0x60' }],
  ['SinkLagGrowing', { lag_offsets: '200000+1000x60' }],
  ['SinkPartitionCommitFailing', { unsealed_partitions: '2x60' }],
  ['SinkPartitionOverdue', { oldest_unsealed_age_seconds: '10000+60x60' }],
  ['SinkRejectingRecords', { rejected_records_total: '0+50x60' }],
];

function promtool(...args: string[]): void {
  const { status, stdout, stderr } = spawnSync('promtool', args, { encoding: 'utf8' });
  assert.equal(status, 0, stdout + stderr);
}

describe('the alert rules', needs('promtool'), () => {
  it('name only metrics that exist', () => {
    promtool('check', 'rules', RULES);
    const used = [...readFileSync(RULES, 'utf8').matchAll(/kafka_hdfs_sink_(\w+)/g)].map(([, name]) => name);
    assert.deepEqual(
      used.filter((name) => !METRICS.some((metric) => metric.name === name)),
      [],
    );
  });

  it('each fire for their own fault, and for nothing else', () => {
    const alerts = parse(readFileSync(RULES, 'utf8')).groups[0].rules.map(({ alert }: { alert: string }) => alert);
    assert.deepEqual([...new Set(CASES.flatMap(([alert]) => alert ?? []))], alerts);
    const tests = CASES.map(([alert, changes]) => ({
      interval: '1m',
      input_series: Object.entries({ ...HEALTHY, ...changes }).map(([name, values]) => ({
        series: `kafka_hdfs_sink_${name}{connector="orders",topic="orders",state="failing"}`,
        values,
      })),
      promql_expr_test: [
        {
          expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
          eval_time: '55m',
          exp_samples: alert ? [{ labels: `{alertname="${alert}"}`, value: 1 }] : [],
        },
      ],
    }));
    promtool('test', 'rules', writeJob({ rule_files: [RULES], tests }, 'tests.yml'));
  });
});
