import { formatType, type SqlType } from '../base/sql-type.js';
import type { InputSettings, PayloadSettings } from '../config/schema/input-format.js';
import type { Rules } from './cells/rules.js';
import { flatten, type Target } from './cells/target.js';
import { invalidSetting } from './declared.js';
import { CanalPayload, DebeziumPayload } from './payloads/changes.js';
import { withCharset } from './payloads/charset.js';
import { CsvPayload, canBeCsv } from './payloads/csv.js';
import { JsonPayload, MessageJsonPayload, ScannedJsonPayload } from './payloads/json.js';
import type { PayloadReader } from './payloads/payload.js';
import { canBeRaw, RawPayload } from './payloads/raw.js';

/** The key or the value, and the columns that it fills. */
export interface Part {
  readonly settings: PayloadSettings &
    Pick<InputSettings, 'format'> &
    Partial<Pick<InputSettings, 'canal' | 'debezium'>>;
  /** The dotted key of the settings. */
  readonly place: string;
  readonly targets: readonly Target[];
  readonly rules: Rules;
}

function requireTypes(targets: readonly Target[], fits: (type: SqlType) => boolean, format: string, fix: string): void {
  const misfit = targets.find((target) => !fits(target.type));
  if (!misfit) return;
  const cause = `${format} records cannot hold a ${formatType(misfit.type)}`;
  throw invalidSetting(`schema.${misfit.path.split('.')[0]}`, cause, fix);
}

function openJson({ settings: { json }, place, targets, rules }: Part): PayloadReader {
  const { failOnMissingField, messageField } = json;
  if (failOnMissingField && rules.nullOnError) {
    const cause = 'failOnMissingField and ignoreParseErrors contradict each other';
    throw invalidSetting(`${place}.json.failOnMissingField`, cause, 'Turn one of them off.');
  }
  // With no column to take the text, a record that is not JSON stays a reject, so that it is kept somewhere.
  if (messageField !== undefined && targets.some((target) => target.name === messageField)) {
    return new MessageJsonPayload(targets, rules, messageField);
  }
  return failOnMissingField ? new JsonPayload(targets, rules, true) : new ScannedJsonPayload(targets, rules);
}

function openCsv({ settings: { csv }, place, targets, rules }: Part): PayloadReader {
  requireTypes(targets, canBeCsv, 'CSV', 'Use a scalar type, or an ARRAY or ROW of scalar types.');
  for (const key of ['quote', 'escape'] as const) {
    const character = csv[key] ?? '';
    if (character === csv.delimiter || /[^\0-\x7f]|[\r\n]/.test(character)) {
      const fix = 'Use an ASCII character other than the delimiter.';
      throw invalidSetting(`${place}.csv.${key}`, `${JSON.stringify(character)} cannot be the ${key} character`, fix);
    }
  }
  if (/[\r\n]/.test(csv.delimiter)) {
    throw invalidSetting(`${place}.csv.delimiter`, 'a line break cannot separate fields', 'Use another character.');
  }
  return new CsvPayload(targets, rules, csv);
}

async function openRaw({ settings: { raw, charset }, place, targets }: Part): Promise<PayloadReader> {
  const target = targets.find(({ name }) => (raw.column === undefined ? targets.length === 1 : name === raw.column));
  if (!target) {
    const cause = `a raw record fills one column, and ${raw.column ?? 'which one'} is not among ${targets.length}`;
    const fix = `Keep one column, or name one of them in ${place}.raw.column.`;
    throw invalidSetting(`${place}.${raw.column === undefined ? 'format' : 'raw.column'}`, cause, fix);
  }
  requireTypes([target], canBeRaw, 'raw', 'Use STRING, BYTES, BOOLEAN, an integer type, FLOAT or DOUBLE.');
  const others = targets.filter((other) => other !== target);
  const reader = new RawPayload(target, others, raw.endianness === 'little-endian');
  return target.shape === 'string' ? withCharset(reader, charset, `${place}.charset`) : reader;
}

function wholeName(pattern: string | undefined, place: string): RegExp | undefined {
  try {
    return pattern === undefined ? undefined : new RegExp(`^(?:${new RegExp(pattern).source})$`);
  } catch {
    throw invalidSetting(place, `"${pattern}" is not a regular expression`, 'Write one such as orders_\\d+.');
  }
}

function openText(part: Part): PayloadReader {
  const { settings, place, targets, rules } = part;
  if (settings.format === 'csv') return openCsv(part);
  const hasTextKeys = (type: SqlType): boolean => type.kind !== 'MAP' || !/^(ARRAY|MAP|ROW)$/.test(type.key.kind);
  requireTypes(flatten(targets), hasTextKeys, 'JSON', "Use a scalar type for the map's keys.");
  if (settings.format === 'json') return openJson(part);
  if (settings.format === 'debezium-json') {
    return new DebeziumPayload(targets, rules, settings.debezium?.schemaInclude ?? false);
  }
  return new CanalPayload(targets, rules, {
    database: wholeName(settings.canal?.database, `${place}.canal.database`),
    table: wholeName(settings.canal?.table, `${place}.canal.table`),
  });
}

/** A reader for any format but Avro, which is loaded only when a job needs it. */
export async function openPayload(part: Part): Promise<PayloadReader> {
  if (part.settings.format === 'raw') return openRaw(part);
  return withCharset(openText(part), part.settings.charset, `${part.place}.charset`);
}
