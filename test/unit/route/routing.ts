import assert from 'node:assert/strict';
import { hasCode } from '../../../src/base/errors.js';
import { toJsonText } from '../../../src/base/render.js';
import { type ConnectorInput, connectorSchema } from '../../../src/config/schema/connector.js';
import { createDecoder, resolveSchema } from '../../../src/decode/create.js';
import { createRouter } from '../../../src/route/create.js';
import { makeRecords, type TestRecord } from '../../support/records.js';

export type Settings = Partial<Omit<ConnectorInput, 'sink' | 'source'>> & {
  source?: Partial<ConnectorInput['source']>;
  sink?: Partial<ConnectorInput['sink']>;
};

export const NOW = Date.parse('2025-01-01T12:00:00Z');

export function connectorWith({ source, sink, ...rest }: Settings) {
  return connectorSchema.parse({
    name: 'orders',
    ...rest,
    source: { brokers: 'localhost:9092', topics: 'orders', ...source },
    sink: { path: '/t', ...sink },
  });
}

/** A decoder and a router, joined. Each of `route`'s items is a record's JSON value. */
export async function routing(settings: Settings) {
  const connector = connectorWith(settings);
  const decoder = await createDecoder(connector, await resolveSchema(connector));
  const router = await createRouter(connector, decoder.schema);
  const routeRecords = (items: readonly (TestRecord | string)[], now = NOW) => {
    const records = makeRecords(items);
    const decoded = decoder.decode(records);
    assert.deepEqual(decoded.rejects, []);
    const routed = router.route(decoded, records, now);
    const { rows, bucketOf, buckets } = routed;
    for (const column of rows.columns) assert.equal(column.length, decoded.rows.length);
    const folders = Array.from({ length: rows.length }, (_, row) => buckets[bucketOf[row]]);
    const lineOf = (row: number) =>
      rows
        .getRow(row)
        .map((cell, i) => toJsonText(cell, rows.schema[i].type))
        .join('|');
    const lines = () => folders.flatMap((folder, row) => (folder === undefined ? [] : lineOf(row)));
    return { ...routed, decoded, folders, lines };
  };
  const route = (values: readonly unknown[], now?: number) =>
    routeRecords(
      values.map((value) => JSON.stringify(value)),
      now,
    );
  return { router, route, routeRecords };
}

export function assertRefused(settings: Settings, place: string, shown: RegExp): Promise<void> {
  return assert.rejects(routing(settings), (error) => {
    assert.ok(hasCode(error, 'CONFIG_INVALID'), String(error));
    assert.equal(error.place, place);
    assert.match(`${error.message} ${error.fix}`, shown);
    return true;
  });
}
