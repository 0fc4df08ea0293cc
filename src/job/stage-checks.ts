import { hasCode } from '../base/errors.js';
import { loadPlugin } from '../base/plugin.js';
import { requireZone } from '../base/time/zone.js';
import { BUILT_IN_POLICIES } from '../config/cross-checks.js';
import type { Problem } from '../config/problems.js';
import type { Connector } from '../config/schema/connector.js';
import { followsAvro } from '../decode/declared.js';
import { parseHttpAddress } from '../http/address.js';
import { createBucketTimes } from '../route/create.js';
import { checkSource } from '../source/settings.js';
import { underKey } from '../sql/error.js';
import { parseExpression } from '../sql/parser.js';
import { parseLocation } from '../storage/location.js';
import { openPipeline } from '../task/pipeline.js';

function columnsAreInRegistry(connector: Connector): boolean {
  const { schema, schemaFile } = connector.source.avro;
  return followsAvro(connector) && (schema ?? schemaFile) === undefined;
}

/** Each SQL expression, with its key. */
function expressionsOf({ schema = {}, where, sink }: Connector): [string, string | undefined][] {
  const under = (section: string, texts: Record<string, string> = {}): [string, string][] =>
    Object.entries(texts).map(([name, text]) => [`${section}.${name}`, text]);
  const computed = Object.entries(schema).map(([name, column]): [string, string | undefined] => [
    `schema.${name}`,
    typeof column === 'string' ? undefined : column.as,
  ]);
  return [
    ...computed,
    ['where', where],
    ...under('sink.columns', sink.columns),
    ...under('sink.partitionBy', sink.partitionBy),
  ];
}

/** Builds what a task would. Until a registry has given the columns, expressions can only be parsed. */
async function checkRows(connector: Connector): Promise<void> {
  requireZone(connector.timeZone, 'timeZone');
  if (columnsAreInRegistry(connector)) {
    for (const [key, text] of expressionsOf(connector)) if (text) underKey(key, () => parseExpression(text));
    if (connector.sink.partitionCommit?.trigger === 'partition-time') await createBucketTimes(connector);
    return;
  }
  const { layout } = await openPipeline(connector);
  if (connector.sink.metastore) (await import('../metastore/table-plan.js')).wantedTable(connector, layout);
}

async function checkPolicies({ sink }: Connector): Promise<void> {
  for (const [index, policy] of (sink.partitionCommit?.policies ?? []).entries()) {
    if (BUILT_IN_POLICIES.includes(policy)) continue;
    await loadPlugin(policy, { place: `sink.partitionCommit.policies.${index}`, functions: ['commit'] });
  }
}

const CHECKS: readonly ((connector: Connector) => unknown)[] = [
  ({ source }) => checkSource(source),
  checkRows,
  ({ sink }) => parseLocation(sink.path),
  checkPolicies,
  ({ http }) => http === undefined || parseHttpAddress(http),
];

/**
 * Asks each stage whether it can work with its settings. No server is contacted, and no certificate, keytab or Hadoop
 * site file is read, so a production job can be checked on any machine.
 */
export async function stageProblems(connector: Connector): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const check of CHECKS) {
    try {
      await check(connector);
    } catch (error) {
      if (!hasCode(error, 'CONFIG_INVALID')) throw error;
      problems.push({ key: error.place ?? '', message: error.message, fix: error.fix ?? 'Correct the value.' });
    }
  }
  return problems;
}
