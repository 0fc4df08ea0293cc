import { SinkError } from '../base/errors.js';
import { crossProblems } from '../config/cross-checks.js';
import type { Draft } from '../config/draft.js';
import { withAbsolutePaths } from '../config/paths.js';
import type { Problem } from '../config/problems.js';
import { type Connector, connectorSchema } from '../config/schema/connector.js';
import { schemaProblems } from '../config/schema-problems.js';
import { maskSecrets, secretsOf } from '../config/secrets.js';
import { stageProblems } from './stage-checks.js';

type Checked = { connector: Connector; errors?: undefined } | { connector?: undefined; errors: SinkError[] };

/** Each step needs the one before it to have passed, and reports all that it finds. */
async function runChecks(draft: Draft, folder: string): Promise<Connector | Problem[]> {
  const parsed = connectorSchema.safeParse(draft.input);
  if (!parsed.success) return schemaProblems(parsed.error.issues, draft.input);
  const crossed = crossProblems(parsed.data);
  if (crossed.length > 0) return crossed;
  const connector = withAbsolutePaths(parsed.data, folder);
  const staged = await stageProblems(connector);
  return staged.length > 0 ? staged : connector;
}

/** Everything that can be checked without a server. `knownSecrets` are masked beside the connector's own. */
export async function checkDraft(draft: Draft, folder: string, knownSecrets: readonly string[] = []): Promise<Checked> {
  const result = await runChecks(draft, folder);
  if (!Array.isArray(result)) return { connector: result };
  const secrets = [...knownSecrets, ...secretsOf(draft.input)];
  const mask = (text: string): string => maskSecrets(text, secrets);
  return {
    errors: result.map(({ key, message, fix }) => draft.error({ key, message: mask(message), fix: fix && mask(fix) })),
  };
}

/** Two connectors of one file must not share a ledger or a table. */
export function clashes(drafts: readonly Draft[], connectors: readonly Connector[]): SinkError[] {
  return connectors.flatMap((connector, index) => {
    const earlier = connectors.slice(0, index);
    const folder = ({ sink }: Connector): string => sink.path.replace(/\/+$/, '');
    if (earlier.some((other) => folder(other) === folder(connector))) {
      const message = 'an earlier connector in this file writes to the same table';
      const fix = 'Give each its own folder, or read both topics in one connector.';
      return [new SinkError('CONFIG_INVALID', message, { place: drafts[index].place, fix })];
    }
    if (!earlier.some(({ name }) => name === connector.name)) return [];
    return [drafts[index].error({ key: 'name', message: 'an earlier connector has this name', fix: 'Rename one.' })];
  });
}
