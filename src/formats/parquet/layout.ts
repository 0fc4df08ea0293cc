import { ByteWriter } from '../../base/byte-writer.js';
import type { Column, RowBatch } from '../../base/columns/index.js';
import { SinkError } from '../../base/errors.js';
import { quoteName, type Schema, type SqlType } from '../../base/sql-type.js';
import { requireZone, type Zone } from '../../base/time/zone.js';
import { PHYSICAL } from './metadata.js';
import type { Plain } from './plain.js';
import { type StructWriter, writeStruct } from './thrift.js';
import { type Annotation, LIST, MAP, storedTypeOf, type TimestampForm } from './types.js';

/** All that decides what a file's values mean. Each file holds its own, so it can be read without the job. */
export interface Description {
  readonly schema: Schema;
  readonly timestamps: TimestampForm;
  /** The zone that TIMESTAMP values were shifted from, if any. */
  readonly zone?: string;
}

/** One column buffer on the way from a batch down to a leaf. */
export interface Step {
  /** Its place among the batch's columns or its row's fields. 0 for a list's elements. */
  readonly index: number;
  /** The definition level of a slot that is not null. */
  readonly defined: number;
  /** The number of lists above it: the repetition level of a slot that follows another in the same list. */
  readonly repeated: number;
  /** A map's entries and keys are never null. */
  readonly required: boolean;
}

/** A Parquet column: a scalar, wherever it is nested. Leaves under one ROW share the Step objects down to it. */
export interface Leaf {
  readonly type: SqlType;
  readonly plain: Plain;
  readonly path: readonly Buffer[];
  readonly steps: readonly Step[];
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

/** The column buffers of `leaf.steps`. */
export function columnsOf(leaf: Leaf, rows: RowBatch): Column[] {
  let column = rows.columns[leaf.steps[0].index];
  const chain = [column];
  while (column.layout === 'list' || column.layout === 'row') {
    column = column.layout === 'list' ? column.elements : column.fields[leaf.steps[chain.length].index];
    chain.push(column);
  }
  return chain;
}

const REPETITION = { required: 0, optional: 1, repeated: 2 } as const;

interface Element {
  readonly name: string;
  readonly repetition?: number;
  readonly children?: number;
  readonly plain?: Plain;
  readonly annotation?: Annotation;
}

function writeElement(struct: StructWriter, { name, repetition, children, plain, annotation }: Element): void {
  struct.i32(1, plain?.physical).i32(2, plain?.physical === PHYSICAL.fixed ? plain.width : undefined);
  struct.i32(3, repetition).binary(4, name).i32(5, children);
  if (annotation === undefined) return;
  struct.i32(6, annotation.converted).i32(7, annotation.scale).i32(8, annotation.precision);
  struct.struct(10, annotation.logical);
}

/** What a field takes from those above it. */
interface Parent {
  readonly path: readonly string[];
  readonly steps: readonly Step[];
  readonly defined: number;
  readonly repeated: number;
}

/** A SQL schema as a Parquet schema. It is worked out once for all the files that share it. */
export class Layout {
  readonly leaves: Leaf[] = [];
  readonly zone: Zone | undefined;
  /** The footer's list of schema elements, encoded. */
  readonly elements = new ByteWriter();
  elementCount = 0;
  /** The description as JSON. Files with the same text can exchange row groups. */
  readonly text: string;

  constructor(readonly description: Description) {
    const { schema, zone } = description;
    this.text = JSON.stringify(description);
    this.zone = zone === undefined ? undefined : requireZone(zone, 'timeZone');
    this.addFields({ name: 'schema' }, schema, { path: [], steps: [], defined: 0, repeated: 0 });
  }

  private addElement(element: Element): void {
    writeStruct(this.elements, (struct) => writeElement(struct, element));
    this.elementCount++;
  }

  private addFields(group: Element, fields: Schema, parent: Parent): void {
    if (fields.length === 0) {
      const what =
        parent.path.length === 0 ? 'a file with no column' : `${quoteName(parent.path[0])}, as a ROW in it is empty`;
      throw new SinkError('CONFIG_INVALID', `Parquet cannot store ${what}`, {
        place: 'sink.format',
        fix: 'Give every ROW a field, and keep at least one column that is not a partition column.',
      });
    }
    this.addElement({ ...group, children: fields.length });
    for (const [index, field] of fields.entries()) this.addField(field.name, field.type, index, parent);
  }

  private addField(name: string, type: SqlType, index: number, parent: Parent, required = false): void {
    const { repeated } = parent;
    const defined = parent.defined + (required ? 0 : 1);
    const steps = [...parent.steps, { index, defined, repeated, required }];
    const path = [...parent.path, name];
    const element = { name, repetition: required ? REPETITION.required : REPETITION.optional };
    const inList = { defined: defined + 1, repeated: repeated + 1 };
    if (type.kind === 'ROW') {
      this.addFields(element, type.fields, { path, steps, defined, repeated });
    } else if (type.kind === 'ARRAY') {
      this.addElement({ ...element, children: 1, annotation: LIST });
      this.addElement({ name: 'list', repetition: REPETITION.repeated, children: 1 });
      this.addField('element', type.element, 0, { ...inList, path: [...path, 'list'], steps });
    } else if (type.kind === 'MAP') {
      this.addElement({ ...element, children: 1, annotation: MAP });
      this.addElement({ name: 'key_value', repetition: REPETITION.repeated, children: 2 });
      const entry = {
        ...inList,
        path: [...path, 'key_value'],
        steps: [...steps, { ...inList, index: 0, required: true }],
      };
      this.addField('key', type.key, 0, entry, true);
      this.addField('value', type.value, 1, entry);
    } else {
      const { plain, annotation } = storedTypeOf(type, this.description.timestamps, this.zone);
      this.addElement({ ...element, plain, annotation });
      const names = path.map((part) => Buffer.from(part));
      this.leaves.push({ type, plain, path: names, steps, maxDefinition: defined, maxRepetition: repeated });
    }
  }
}
