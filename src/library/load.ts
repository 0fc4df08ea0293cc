import { SinkError } from '../base/errors.js';
import type { Logger } from '../base/runtime.js';
import type { Connector, ConnectorInput } from '../config/schema/connector.js';
import { checkConnector, type LoadOptions as JobOptions, loadJob } from '../job/load.js';

export interface LoadOptions extends JobOptions {
  /** Told how the file was read, as when an option of a Flink job has no effect. */
  readonly log?: Logger;
}

/** Every connector of a YAML, Flink SQL or ChunJun file, checked as far as can be without a server. */
export async function loadConnectors(path: string, options: LoadOptions = {}): Promise<Connector[]> {
  const { connectors, notices } = await loadJob(path, options);
  for (const notice of notices) options.log?.info(notice);
  return connectors;
}

/** The one connector of a file. */
export function loadConnector(path: string, options?: LoadOptions): Promise<Connector>;
/** A connector from an object with the keys of the YAML file. Its text is taken as it is, with no `${NAME}`. */
export function loadConnector(settings: ConnectorInput): Promise<Connector>;
export async function loadConnector(given: string | ConnectorInput, options?: LoadOptions): Promise<Connector> {
  if (typeof given !== 'string') return checkConnector(given);
  const connectors = await loadConnectors(given, options);
  if (connectors.length === 1) return connectors[0];
  throw new SinkError('USAGE', `the file holds ${connectors.length} connectors`, {
    place: given,
    fix: 'Call loadConnectors, and start each.',
  });
}
