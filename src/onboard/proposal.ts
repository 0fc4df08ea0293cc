import { Document, isMap, isScalar, visit } from 'yaml';
import { formatType, quoteName } from '../base/sql-type.js';
import type { ConnectorInput } from '../config/schema/connector.js';
import { escapeReferences } from '../config/variables.js';
import { RESERVED } from '../sql/grammar.js';
import type { EventTime } from './event-time.js';
import type { Reading } from './infer-format.js';
import type { InferredSchema } from './infer-schema.js';
import { visible } from './table.js';

/** All that was found out about a topic. */
export interface Findings {
  readonly reading: Reading;
  /** Undefined if the columns follow a registry. */
  readonly schema: InferredSchema | undefined;
  /** The names of the record's columns, wherever they come from. */
  readonly taken: readonly string[];
  readonly eventTime: EventTime | undefined;
}

/** A connector, with remarks on its keys. */
export interface Proposal {
  readonly input: ConnectorInput;
  readonly remarks: readonly (readonly [path: readonly string[], text: string])[];
}

export function isChangeFormat({ format }: Reading): boolean {
  return format === 'debezium-json' || format === 'canal-json';
}

function freeName(wanted: string, taken: readonly string[]): string {
  return taken.some((name) => name.toLowerCase() === wanted) ? freeName(`event_${wanted}`, taken) : wanted;
}

function partitioning(column: string, isHourly: boolean, taken: readonly string[]): Partial<ConnectorInput['sink']> {
  const isPlain = /^[a-z]\w*$/i.test(column) && !RESERVED.has(column.toUpperCase());
  const format = (pattern: string): string => `DATE_FORMAT(${isPlain ? column : quoteName(column)}, '${pattern}')`;
  const [day, hour] = [freeName('dt', taken), freeName('hour', taken)];
  return {
    partitionBy: { [day]: format('yyyy-MM-dd'), ...(isHourly && { [hour]: format('HH') }) },
    partitionCommit: {
      trigger: 'partition-time',
      timestampPattern: `$${day} ${isHourly ? `$${hour}` : '00'}:00:00`,
      delay: isHourly ? '1h' : '1d',
      policies: ['success-file'],
    },
  };
}

/** `base` has the name, the brokers and the table's path. */
export function propose(base: ConnectorInput, { reading, schema, taken, eventTime }: Findings): Proposal {
  const { format, csv } = reading;
  const { columns = [], times = {} } = schema ?? {};
  const [operation, kafkaTime] = [freeName('op', taken), freeName('kafka_time', taken)];
  const timeColumn = eventTime?.column ?? kafkaTime;
  const listed: ConnectorInput['schema'] = {
    ...Object.fromEntries(
      columns.map(({ name, type }) => [name, formatType(type).replace(/`([a-z]\w*)`(?= [A-Z])/gi, '$1')]),
    ),
    ...(isChangeFormat(reading) && { [operation]: { metadata: 'operation' } }),
    ...(eventTime &&
      eventTime.column === undefined && { [kafkaTime]: { type: 'TIMESTAMP(3)', metadata: 'timestamp' } }),
  };
  const input: ConnectorInput = {
    name: base.name,
    source: {
      ...base.source,
      format,
      ...(csv && { csv }),
      ...(Object.keys(times).length > 0 && { timestamps: { columns: times } }),
      startFrom: 'earliest',
    },
    ...(Object.keys(listed).length > 0 && { schema: listed }),
    ...(eventTime && { watermark: { column: timeColumn, delay: eventTime.delay } }),
    timeZone: 'UTC',
    sink: {
      ...base.sink,
      format: 'parquet',
      compression: 'snappy',
      ...(eventTime && partitioning(timeColumn, eventTime.isHourly, taken)),
    },
    checkpoint: { interval: '1min' },
  };
  const remarks: Proposal['remarks'] = [
    [['name'], 'also the consumer group'],
    [['source', 'startFrom'], 'used only before the first commit'],
    ...(schema ? [] : [[['source', 'format'], "the columns follow the registry's compatible versions"] as const]),
    [['schema', operation], '+I insert, -U before an update, +U after it, -D delete'],
    [['schema', kafkaTime], "no field tells when the event happened, so the time is the Kafka record's"],
    ...columns.flatMap(({ name, note }) => (note ? [[['schema', name], note] as const] : [])),
    [['watermark', 'delay'], 'how far out of order records may come; with quiet partitions add idleTimeout'],
    [['timeZone'], 'of the partitions, and of times that have no offset'],
    [['sink', 'path'], 'for HDFS: webhdfs://namenode:9870/warehouse/TABLE'],
    [['sink', 'partitionCommit', 'delay'], 'a partition gets _SUCCESS when the watermark is this far past its start'],
    [['checkpoint', 'interval'], 'rows become visible this often, in new files'],
  ];
  return { input, remarks };
}

/** The proposal as YAML. `references` are `${NAME}` values to leave as they are; all other text is escaped. */
export function formatProposal(
  { input, remarks }: Proposal,
  heading: readonly string[],
  references: readonly string[],
): string {
  const document = new Document(input, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, node) {
      node.flow = true;
    },
    Scalar(_, node) {
      if (typeof node.value !== 'string') return;
      if (/\p{Cc}/u.test(node.value)) node.type = 'QUOTE_DOUBLE';
      if (!references.includes(node.value)) node.value = escapeReferences(node.value);
    },
  });
  for (const [path, text] of remarks) {
    const node = document.getIn(path, true);
    if (isMap(node)) node.flow = true;
    if (isMap(node) || isScalar(node)) node.comment = ` ${text}`;
  }
  for (const { key } of isMap(document.contents) ? document.contents.items.slice(1) : [])
    if (isScalar(key)) key.spaceBefore = true;
  const ending = '# Several replicas share the topic through Redis:\n# redis: redis://localhost:6379';
  return [heading.map((line) => `# ${visible(line)}`).join('\n'), document.toString({ lineWidth: 0 }), ending].join(
    '\n',
  );
}
