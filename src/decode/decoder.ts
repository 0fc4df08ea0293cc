import type { Decoded } from '../base/decoded.js';
import type { Records } from '../base/records.js';
import type { Schema } from '../base/sql-type.js';

export interface Decoder {
  /** The connector's columns that come from the record: value, key and metadata. Computed ones come later. */
  readonly schema: Schema;
  /**
   * Fetches what `decode` will need, such as writer schemas; an outage throws REGISTRY_UNAVAILABLE. When the
   * connector follows its registry and these records need wider columns, it resolves to the wider schema, and the
   * caller makes a new decoder for it.
   */
  prepare?(records: Records): Promise<Schema | undefined>;
  /** Never throws for a bad record. The result is overwritten by the next call. */
  decode(records: Records): Decoded;
}
