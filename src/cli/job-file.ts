import type { Runtime } from '../base/runtime.js';
import { OVERRIDES } from '../config/overrides.js';
import type { Connector } from '../config/schema/connector.js';
import { secretsOf } from '../config/secrets.js';
import { type LoadOptions, loadJob } from '../job/load.js';
import { connectorRuntime } from '../replica/connector-runtime.js';
import { usageError } from './arguments.js';
import type { Flags, Invocation } from './command.js';

/** The flags of every command that takes a job file. */
export const JOB_FLAGS: Flags = {
  param: { value: 'NAME=VALUE', repeatable: true, help: 'A value for ${NAME} in the file. Repeatable.' },
  ...Object.fromEntries(OVERRIDES.map(({ flag, help }) => [flag.replace(/^--/, ''), { value: 'VALUE', help }])),
};

export interface LoadedConnector {
  readonly connector: Connector;
  /** Its logger names the connector and masks its secrets. */
  readonly runtime: Runtime;
}

export function loadOptionsOf(invocation: Invocation): LoadOptions {
  const params = invocation.list('param').map((pair) => {
    const equals = pair.indexOf('=');
    if (equals < 1) throw usageError('--param needs a name and a value', 'Write --param NAME=VALUE.');
    return [pair.slice(0, equals), pair.slice(equals + 1)];
  });
  const overrides = OVERRIDES.map(({ name, flag }) => [name, invocation.text(flag.replace(/^--/, ''))]);
  return { params: Object.fromEntries(params), overrides: Object.fromEntries(overrides) };
}

/** The connectors of the files that the command line names. A SQL file has one for each INSERT. */
export async function loadConnectors(invocation: Invocation): Promise<LoadedConnector[]> {
  const { terminal } = invocation;
  const loaded: LoadedConnector[] = [];
  for (const path of invocation.operands) {
    const { connectors, notices } = await loadJob(path, loadOptionsOf(invocation));
    for (const notice of notices) terminal.log.info(notice);
    for (const connector of connectors) {
      terminal.hide(secretsOf(connector));
      loaded.push({ connector, runtime: connectorRuntime(connector, terminal.log) });
    }
  }
  return loaded;
}
