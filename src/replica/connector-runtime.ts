import type { Logger, Runtime } from '../base/runtime.js';
import type { Connector } from '../config/schema/connector.js';
import { maskSecrets, secretsOf } from '../config/secrets.js';
import { scopedLogger } from '../observe/log.js';
import { systemRuntime } from '../observe/system-runtime.js';

/** The real clock, with a logger that names the connector and masks its secrets. */
export function connectorRuntime(connector: Connector, log: Logger): Runtime {
  const secrets = secretsOf(connector);
  const mask = (text: string): string => maskSecrets(text, secrets);
  return systemRuntime(scopedLogger(log, { connector: connector.name }, mask), mask);
}
