import { messageOf } from '../../base/errors.js';
import { widest } from '../../base/schema-change.js';
import type { Schema } from '../../base/sql-type.js';
import type { Connector } from '../../config/schema/connector.js';
import type { PayloadSettings } from '../../config/schema/input-format.js';
import { followsAvro, invalidSetting, listedColumns } from '../declared.js';
import type { Part } from '../open-payload.js';
import { AvroPayload, ConfluentPayload, type Resolution } from '../payloads/avro.js';
import type { PayloadReader } from '../payloads/payload.js';
import { describeMisfit, findMisfit } from './plan.js';
import { promote } from './promotion.js';
import { Registry } from './registry.js';
import { readSettingFile } from './registry-access.js';
import { type AvroType, parseAvroSchema } from './schema.js';
import { columnsOf, writerOf } from './sql-types.js';

const SUBJECT = 'source.avro.registry.subject';

async function givenSchema({ avro }: PayloadSettings, place: string): Promise<AvroType | undefined> {
  const { schema, schemaFile } = avro;
  const key = `${place}.avro.${schemaFile === undefined ? 'schema' : 'schemaFile'}`;
  if (schema !== undefined && schemaFile !== undefined) {
    throw invalidSetting(key, 'the Avro schema is given twice', 'Remove schema or schemaFile.');
  }
  const given = schemaFile === undefined ? schema : (await readSettingFile(schemaFile, key)).toString();
  try {
    return given === undefined ? undefined : parseAvroSchema(typeof given === 'string' ? given : JSON.stringify(given));
  } catch (error) {
    throw invalidSetting(key, `not a valid Avro schema: ${messageOf(error)}`, "Use the producer's .avsc, as JSON.");
  }
}

function subjectsOf({ source }: Connector): string[] {
  const { subject } = source.avro.registry ?? {};
  const subjects = subject === undefined ? source.topics?.map((topic) => `${topic}-value`) : [subject];
  if (subjects?.length) return subjects;
  throw invalidSetting(SUBJECT, 'no topic is named, so the subject is unknown', 'Set it, or list columns in `schema`.');
}

/** The latest schema of each subject that has one. */
async function latestSchemas(connector: Connector, registry: Registry): Promise<AvroType[]> {
  const types: AvroType[] = [];
  for (const subject of subjectsOf(connector)) {
    const found = await registry.latest(subject);
    if ('type' in found) types.push(found.type);
    else if (!found.missing) throw invalidSetting(SUBJECT, found.problem, 'Name a subject that holds an Avro schema.');
  }
  return types;
}

/** Names under `schema` are taken by key, metadata and computed columns. */
function unlisted({ schema = {} }: Connector, columns: Schema): Schema {
  return columns.filter(({ name }) => !Object.hasOwn(schema, name));
}

/** The columns of a connector that follows an Avro schema. Known ones keep their order, and new ones come last. */
export async function resolveAvroColumns(connector: Connector, known: Schema | undefined): Promise<Schema> {
  const { source } = connector;
  const listed = listedColumns(connector);
  const given = await givenSchema(source, 'source');
  if (given) return [...unlisted(connector, columnsOf(given)), ...listed];
  const settings = source.avro.registry;
  const types = settings ? await latestSchemas(connector, new Registry(settings, 'source.avro.registry')) : [];
  if (types.length === 0 && known === undefined) {
    const cause = `the registry has no subject ${subjectsOf(connector).join(' or ')}`;
    throw invalidSetting(SUBJECT, cause, 'Name the subject, register a schema first, or list columns in `schema`.');
  }
  const latest = types.map((type) => unlisted(connector, columnsOf(type))).reduce(widest, []);
  const kept = (known ?? []).flatMap(
    (field) => listed.find(({ name }) => name === field.name) ?? unlisted(connector, [field]),
  );
  return widest(kept, [...promote(latest, kept), ...listed]);
}

function following(connector: Connector, registry: Registry): Resolution {
  subjectsOf(connector);
  let latest: AvroType[] | undefined;
  return {
    async reader(): Promise<AvroType | undefined> {
      latest ??= await latestSchemas(connector, registry);
      return latest.length === 1 ? latest[0] : undefined;
    },
    columnsFor: (writer, reader) => unlisted(connector, columnsOf(writer, reader)),
  };
}

export async function openAvro(connector: Connector, { settings, place, targets }: Part): Promise<PayloadReader> {
  const given = await givenSchema(settings, place);
  if (settings.avro.registry) {
    const registry = new Registry(settings.avro.registry, `${place}.avro.registry`);
    const follows = place === 'source' && !given && followsAvro(connector);
    const resolution = follows ? following(connector, registry) : { reader: async () => given };
    return new ConfluentPayload(registry, targets, resolution);
  }
  const payload = new AvroPayload(given ?? writerOf(targets), targets);
  const misfit = payload.plans.map(findMisfit).find(Boolean);
  if (misfit) {
    throw invalidSetting(`schema.${misfit.target.path.split('.')[0]}`, describeMisfit(misfit), 'Change its type.');
  }
  return payload;
}
