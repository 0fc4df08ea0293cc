import { SinkError } from '../../base/errors.js';
import { Draft, type DraftJob } from '../../config/draft.js';
import type { JobText } from '../../config/job-text.js';
import type { Variables } from '../../config/variables.js';
import { type Span, SqlError } from '../../sql/error.js';
import { Notices, type Options } from '../options.js';
import { Catalog } from './catalog.js';
import { Context } from './context.js';
import { FILE_CONNECTORS, translateInsert, translateLoneSink } from './insert.js';
import { parseScript } from './parse-script.js';
import { prepareScript, type ScriptText } from './script-text.js';
import type { Property, Table } from './statements.js';

const MAX_INSERTS = 100;

function loneSink(catalog: Catalog): Table {
  const [table, other] = catalog.tables;
  const connector = table?.properties.findLast(({ key }) => key === 'connector')?.value.toLowerCase();
  if (table && !other && (connector === undefined || FILE_CONNECTORS.includes(connector))) return table;
  const span = (other ?? table)?.name.span ?? { start: 0, end: 0, line: 1, column: 1 };
  const fix =
    'Add INSERT INTO files SELECT ... FROM topic, or keep only the sink table and pass --brokers and --topic.';
  throw new SqlError('the file has no INSERT', span, fix);
}

function runScript(script: ScriptText, processZone: string): DraftJob {
  const catalog = new Catalog();
  const notices = new Notices();
  const settings = new Map<string, Property>();
  const drafts: Draft[] = [];

  function start(span: Span): [Options, Context] {
    if (drafts.length === MAX_INSERTS)
      throw new SqlError(`a file has ${MAX_INSERTS} INSERTs at most`, span, 'Split it.');
    const context = new Context(new Draft(script.place(span)), notices, processZone, script);
    drafts.push(context.draft);
    return [context.options([...settings.values()], span), context];
  }

  for (const statement of parseScript(script.text)) {
    switch (statement.kind) {
      case 'create':
        catalog.create(statement.object, statement.like, statement.ifNotExists);
        break;
      case 'drop':
        catalog.drop(statement.name);
        break;
      case 'use':
        catalog.database = statement.database;
        break;
      case 'set':
        settings.set(statement.property.key, statement.property);
        break;
      case 'reset':
        if (statement.key === undefined) settings.clear();
        else settings.delete(statement.key);
        break;
      case 'ignored':
        notices.ignore(statement.label);
        break;
      case 'insert':
        translateInsert(statement, catalog, ...start(statement.span));
    }
  }
  if (drafts.length === 0) {
    const sink = loneSink(catalog);
    translateLoneSink(sink, ...start(sink.name.span));
  }
  return { drafts, notices: notices.list(), unnamed: true };
}

/** A Flink SQL script, as Flink, InLong and ChunJun run it. Each INSERT gives one connector. */
export function readSqlJob(file: JobText, variables: Variables, processZone: string): DraftJob {
  const script = prepareScript(file, variables);
  try {
    return runScript(script, processZone);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const fix = error.fix ?? 'Correct the SQL here. docs/migration.md lists the statements that are read.';
    throw new SinkError('CONFIG_INVALID', error.message, { place: script.place(error.span), fix });
  }
}
