import { dirname, extname, resolve } from 'node:path';
import { SinkError } from '../base/errors.js';
import { readConnectorFile } from '../config/connector-file.js';
import { Draft, type DraftJob, isSettings } from '../config/draft.js';
import { JobText, readText } from '../config/job-text.js';
import { applyOverrides, type Overrides } from '../config/overrides.js';
import { combineErrors, throwIfAny } from '../config/problems.js';
import type { Connector, ConnectorInput } from '../config/schema/connector.js';
import { maskSecrets, withoutSecrets } from '../config/secrets.js';
import { type Environment, Variables } from '../config/variables.js';
import { derivedName, processZone } from '../frontends/conventions.js';
import { checkDraft, clashes } from './check.js';

export interface LoadOptions {
  /** The default is the process's. */
  readonly env?: Environment;
  /** Values for `${name}`. They win over the environment. */
  readonly params?: Readonly<Record<string, string>>;
  readonly overrides?: Overrides;
}

export interface Job {
  readonly connectors: Connector[];
  /** What the user should know about how the file was read. */
  readonly notices: string[];
}

type Language = 'yaml' | 'json' | 'sql';

const EXTENSIONS: Record<string, Language> = { '.yaml': 'yaml', '.yml': 'yaml', '.json': 'json', '.sql': 'sql' };

function languageOf({ name, text }: JobText): Language {
  const named = EXTENSIONS[extname(name).toLowerCase()];
  if (named) return named;
  const start = text.replace(/\/\*[\s\S]*?(?:\*\/|(?![\s\S]))|^[ \t]*(?:--|\/\/|#).*/gm, '').trimStart();
  if (start.startsWith('{')) return 'json';
  return /^(create|set|insert|use|drop|begin|execute)\s/i.test(start) ? 'sql' : 'yaml';
}

async function readDrafts(file: JobText, variables: Variables, env: Environment): Promise<DraftJob> {
  switch (languageOf(file)) {
    case 'yaml':
      return readConnectorFile(file, (await import('../config/yaml.js')).parseYaml(file), variables);
    case 'json': {
      const root = (await import('../config/json.js')).parseJson(file);
      const isChunJun = root.kind === 'map' && root.entries.some(({ name }) => name === 'job');
      if (!isChunJun) return readConnectorFile(file, [root], variables);
      return (await import('../frontends/chunjun/job.js')).readChunJunJob(file, root, variables, processZone(env));
    }
    case 'sql':
      return (await import('../frontends/flink/job.js')).readSqlJob(file, variables, processZone(env));
  }
}

/** A checked job, with the drafts that say what its file really set. */
export interface ReadJob extends Job {
  readonly drafts: readonly Draft[];
  /** What `${file:path}` read. */
  readonly fileSecrets: readonly string[];
}

export async function readJob(path: string, options: LoadOptions = {}): Promise<ReadJob> {
  const { env = process.env, params = {}, overrides = {} } = options;
  const folder = dirname(resolve(path));
  const variables = new Variables(params, env, folder);
  const file = new JobText(path, await readText(path));
  const { drafts, notices, unnamed } = await readDrafts(file, variables, env).catch((error: unknown) => {
    throw error instanceof SinkError ? withoutSecrets(error, variables.secrets) : error;
  });
  applyOverrides(drafts, overrides, env);
  for (const draft of unnamed ? drafts : []) draft.set('name', draft.get('name') ?? derivedName(draft));
  const checked = await Promise.all(drafts.map((draft) => checkDraft(draft, folder, variables.secrets)));
  throwIfAny(checked.flatMap(({ errors }) => errors ?? []));
  const connectors = checked.flatMap(({ connector }) => connector ?? []);
  throwIfAny(clashes(drafts, connectors));
  return {
    connectors,
    notices: notices.map((notice) => maskSecrets(notice, variables.secrets)),
    drafts,
    fileSecrets: variables.secrets,
  };
}

/**
 * Reads connector YAML, Flink SQL or a ChunJun job, and checks all that can be checked without a server.
 * However many faults it finds, it throws one CONFIG_INVALID that lists them.
 */
export async function loadJob(path: string, options: LoadOptions = {}): Promise<Job> {
  const { connectors, notices } = await readJob(path, options);
  return { connectors, notices };
}

/** The same checks for a connector built in code. Relative paths start at the working folder. */
export async function checkConnector(input: ConnectorInput): Promise<Connector> {
  if (!isSettings(input)) {
    throw new SinkError('CONFIG_INVALID', 'a connector must be an object', { fix: 'To read a file, call loadJob.' });
  }
  const { connector, errors } = await checkDraft(new Draft(undefined, input), process.cwd());
  if (errors) throw combineErrors(errors);
  return connector;
}
