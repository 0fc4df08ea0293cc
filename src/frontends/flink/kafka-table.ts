import { type Field, formatType, type Schema } from '../../base/sql-type.js';
import { typeOfExpression } from '../../sql/compile.js';
import { SqlError } from '../../sql/error.js';
import { printExpression } from '../../sql/printer.js';
import { suggest } from '../../sql/suggest.js';
import { type PositionKeys, readClientProperties, readStart, readStop } from '../kafka-client.js';
import { listOf, type Options, refusal } from '../options.js';
import type { Context } from './context.js';
import { readInlongKeys } from './inlong.js';
import { readInputFormats } from './input-format.js';
import type { Table } from './statements.js';

export const KAFKA_CONNECTORS = ['kafka', 'kafka-x', 'kafka-inlong'];

/** A zoneless time is counted as UTC, as in Flink, so in UTC+14 a timely row looks 14 hours early. */
const ZONELESS_SKEW = '15h';

function readWatermark({ watermark }: Table, schema: Schema, context: Context): void {
  if (!watermark) return;
  const { column, expression } = watermark;
  const type = schema.find(({ name }) => name === column.text)?.type;
  if (!type) {
    const names = schema.map(({ name }) => name);
    throw new SqlError(`there is no column ${column.text}`, column.span, suggest(column.text, names));
  }
  const [time, delay] = expression.kind === 'call' && expression.name === '-' ? expression.args : [expression];
  const isInterval = delay?.kind === 'interval' && delay.unit === 'millis' && delay.amount >= 0;
  if (time.kind !== 'column' || time.name !== column.text || (delay && !isInterval)) {
    const fix = `Write ${column.text} - INTERVAL '5' SECOND. Compute any other time in a column of its own.`;
    throw new SqlError('a watermark must be its column less a fixed interval', expression.span, fix);
  }
  const millis = isInterval ? delay.amount : 0;
  const settings = {
    column: column.text,
    delay: millis % 1000 === 0 ? `${millis / 1000}s` : `${millis}ms`,
    ...(type.kind === 'TIMESTAMP' && { timeZone: 'UTC', maxFutureSkew: ZONELESS_SKEW }),
  };
  context.draft.set('watermark', settings, context.origin(column.span, 'WATERMARK'));
}

/** Sets `schema` and `watermark`, and gives the columns that a query can use. */
export function readColumns(table: Table, context: Context): Schema {
  const stored = table.columns.filter((column) => column.kind !== 'computed');
  const computed = table.columns.filter((column) => column.kind === 'computed');
  const schema: Field[] = [];
  for (const column of [...stored, ...computed]) {
    const { text: name, span } = column.name;
    const type = column.kind === 'computed' ? typeOfExpression(column.expression, schema) : column.type;
    const settings = {
      ...(column.kind === 'computed' ? { as: printExpression(column.expression) } : { type: formatType(type) }),
      ...(column.kind === 'metadata' && { metadata: column.key }),
      ...(column.comment !== undefined && { comment: column.comment }),
    };
    const isPlain = column.kind === 'physical' && column.comment === undefined;
    context.draft.set(['schema', name], isPlain ? formatType(type) : settings, context.origin(span, name));
    schema.push({ name, type });
  }
  readWatermark(table, schema, context);
  return schema;
}

export function readKafkaOptions(options: Options, { draft }: Context): void {
  const connector = options.require('connector', 'kafka');
  if (!KAFKA_CONNECTORS.includes(connector.value.trim().toLowerCase())) {
    throw refusal(connector, `rows cannot be read from "${connector.value}"`, 'Select from a kafka or kafka-x table.');
  }
  draft.locate('source', { place: options.place, label: '' });
  options.copy('topic', draft, 'source.topics', listOf(';'));
  options.copy('topic-pattern', draft, 'source.topicPattern');
  readClientProperties(options.under('properties.'), draft);
  readInputFormats(options, draft);

  const scan = options.under('scan.');
  const keysOf = (end: string): PositionKeys => ({
    mode: `scan.${end}.mode`,
    time: `scan.${end}.timestamp-millis`,
    offsets: `scan.${end}.specific-offsets`,
  });
  readStart(options, keysOf('startup'), draft);
  readStop(options, keysOf('bounded'), draft);
  scan.copy('topic-partition-discovery.interval', draft, 'source.discoveryInterval');
  if (draft.get('watermark')) scan.copy('watermark.idle-timeout', draft, 'watermark.idleTimeout');
  scan.tuning('parallelism', /^watermark\./);
  options.tuning(/^sink\./);
  readInlongKeys(options, draft);
  options.finish();
}
