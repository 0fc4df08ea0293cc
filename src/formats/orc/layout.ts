import type { Schema } from '../../base/sql-type.js';
import { UTC, type Zone } from '../../base/time/zone.js';
import type { OrcOptions } from '../../config/schema/orc.js';
import type { Compression } from './compression.js';
import type { OrcColumn } from './types.js';

/** How the files of one format are laid out. It is worked out once, and every writer and reader shares it. */
export interface Layout {
  readonly schema: Schema;
  /** By id. The first is the struct of the whole row. */
  readonly columns: readonly OrcColumn[];
  readonly compression: Compression;
  readonly options: OrcOptions;
  readonly zone: Zone;
}

/** The zone whose wall time a column of instants is stored as, where that changes the values. */
export function zoneOf(layout: Layout, column: OrcColumn): Zone | undefined {
  return column.asWallTime && layout.zone !== UTC ? layout.zone : undefined;
}

export const MAGIC = 'ORC';

/** Kinds of stream, by their numbers in a file. */
export const PRESENT = 0;
export const DATA = 1;
export const LENGTH = 2;
export const DICTIONARY_DATA = 3;
export const SECONDARY = 5;
export const ROW_INDEX = 6;
export const BLOOM_FILTER = 8;

/** Column encodings, by their numbers in a file. The first also serves the types that have no integer runs. */
export const DIRECT_V1 = 0;
export const DIRECT_V2 = 2;
export const DICTIONARY_V2 = 3;

/** A stripe, as the file's footer lists it. */
export interface StripeExtent {
  readonly offset: number;
  readonly indexLength: number;
  readonly dataLength: number;
  readonly footerLength: number;
  readonly rows: number;
}

export function stripeLength(stripe: Omit<StripeExtent, 'offset'>): number {
  return stripe.indexLength + stripe.dataLength + stripe.footerLength;
}
