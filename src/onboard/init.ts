import { isUtf8 } from 'node:buffer';
import { SinkError } from '../base/errors.js';
import type { Records } from '../base/records.js';
import type { Runtime } from '../base/runtime.js';
import type { Connector, ConnectorInput } from '../config/schema/connector.js';
import { countOf, formatCount } from '../observe/humanize.js';
import { type DryRun, dryRun } from './dry-run.js';
import { columnEventTime, kafkaEventTime } from './event-time.js';
import { type Format, inferFormat, type Reading } from './infer-format.js';
import { type InferredSchema, inferSchema } from './infer-schema.js';
import { type Findings, isChangeFormat, type Proposal, propose } from './proposal.js';
import { takeSample, valuesOf } from './sample.js';
import { shortened } from './table.js';

const NAMES_SHOWN = 20;

export interface InitRequest {
  /** The name, where the records are and where the table goes. */
  readonly base: ConnectorInput;
  readonly format: Format | undefined;
  readonly sampleSize: number;
  /** Checks a connector as `run` would, with its secrets filled in. */
  check(input: ConnectorInput): Promise<Connector>;
}

function schemaOf(
  { format, rows }: Reading,
  values: readonly Buffer[],
  base: ConnectorInput,
): InferredSchema | undefined {
  if (format === 'avro') {
    if (base.source.avro?.registry) return undefined;
    throw new SinkError('USAGE', 'the records are Avro, and their schemas are in a registry', {
      fix: 'Pass --registry http://HOST:8081. If they are something else, pass --format.',
    });
  }
  if (format === 'raw') {
    const type = { kind: values.every(isUtf8) ? 'STRING' : 'BYTES' } as const;
    return {
      columns: [{ name: 'message', type, note: 'the whole record, as it has no format that init knows' }],
      times: {},
      leftOut: [],
    };
  }
  const schema = inferSchema(rows);
  if (schema.columns.length > 0) return schema;
  throw new SinkError('REFUSED', `read as ${format}, the sample has no field that can be a column`, {
    fix: 'Pass another --format. With raw, each record is kept whole.',
  });
}

async function examine(request: InitRequest, sample: readonly Records[], runtime: Runtime): Promise<Findings> {
  const values = valuesOf(sample);
  const reading = inferFormat(values, request.format);
  const schema = schemaOf(reading, values, request.base);
  const listed = schema?.columns.map(({ name }) => name) ?? [];
  const connector = await request.check(
    propose(request.base, { reading, schema, taken: listed, eventTime: undefined }).input,
  );
  const run = await dryRun(connector, sample, runtime);
  // A changed row's own times say nothing about when it changed.
  const eventTime = (isChangeFormat(reading) ? undefined : columnEventTime(run)) ?? kafkaEventTime(sample);
  return { reading, schema, taken: schema ? listed : run.schema.map(({ name }) => name), eventTime };
}

function headingOf({ schema, eventTime }: Findings, { records, rejects }: DryRun): string[] {
  const lines = [
    `Inferred from the newest ${countOf(records, 'record')}. Check the types, then try \`kafka-hdfs-sink preview\`.`,
  ];
  if (rejects.length > 0)
    lines.push(
      `${formatCount(rejects.length)} of them would be rejected, as ${rejects[0].record}: ${rejects[0].reason}`,
    );
  if (schema?.leftOut.length) {
    const names = schema.leftOut.slice(0, NAMES_SHOWN).map((name) => JSON.stringify(shortened(name, 40)));
    lines.push(
      `Left out are ${countOf(schema.leftOut.length, 'field')} whose names cannot be columns: ${names.join(', ')}`,
    );
  }
  if (!eventTime) lines.push('The records have no time to partition by, so the table has no partitions.');
  else if (!eventTime.isHourly) lines.push('The topic is too quiet for hourly partitions, so they are daily.');
  return lines;
}

/** Samples the topic, proposes a connector, and tries that on the sample. */
export async function inferConnector(
  request: InitRequest,
  runtime: Runtime,
): Promise<{ proposal: Proposal; heading: string[] }> {
  const { base, sampleSize, check } = request;
  const probe = await check({
    ...base,
    source: { ...base.source, format: 'raw', avro: undefined },
    schema: { message: 'BYTES' },
  });
  const sample = await takeSample(probe, sampleSize, 'newest', runtime);
  if (valuesOf(sample).length === 0 && !base.source.avro?.registry) {
    throw new SinkError('REFUSED', 'there are no records to infer a schema from', {
      fix: 'Produce a few records first, or start from connectors/orders.yaml.',
    });
  }
  const findings = await examine(request, sample, runtime);
  const proposal = propose(base, findings);
  return { proposal, heading: headingOf(findings, await dryRun(await check(proposal.input), sample, runtime)) };
}
