import { routingKeys } from '../config/schema/columns.js';
import type { Connector } from '../config/schema/connector.js';
import { formatSettingsOf } from '../formats/create.js';
import { markerName } from '../partition-commit/manifest.js';
import { decodingOf, fingerprint } from '../task/fingerprints.js';

/** Changes with anything that decides what a record becomes. A replica that still runs the faulty file has another. */
export function recipeOf(connector: Connector): string {
  const { schema, where, timeZone, watermark, sink } = connector;
  const routing = Object.keys(routingKeys).map((key) => sink[key as keyof typeof routingKeys]);
  const naming = [sink.filePrefix, sink.fileSuffix, markerName(connector)];
  const time = [timeZone, watermark?.column, watermark?.timeZone];
  return fingerprint([decodingOf(connector), schema, where, time, routing, formatSettingsOf(sink), naming]);
}
