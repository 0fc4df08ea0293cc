import { SinkError } from '../../base/errors.js';
import { quoteName, type Schema, type SqlType } from '../../base/sql-type.js';
import type { AvroOptions } from '../../config/schema/output-format.js';
import { refuseTypes } from '../rows/cells.js';

export const NANOS_PER_UNIT = { millis: 1_000_000, micros: 1000, nanos: 1 };

export function unitOf(precision: number): keyof typeof NANOS_PER_UNIT {
  return precision <= 3 ? 'millis' : precision <= 6 ? 'micros' : 'nanos';
}

const PRIMITIVES = {
  BOOLEAN: 'boolean',
  TINYINT: 'int',
  SMALLINT: 'int',
  INT: 'int',
  BIGINT: 'long',
  FLOAT: 'float',
  DOUBLE: 'double',
  STRING: 'string',
  BYTES: 'bytes',
};

function objection(type: SqlType): string | undefined {
  if (type.kind === 'MAP' && type.key.kind !== 'STRING') return "an Avro map's keys are strings";
  if (type.kind === 'TIME' && type.precision > 6) return 'Avro has no time of day finer than microseconds';
  return undefined;
}

/** Avro's names are ASCII letters, digits and `_`, with no digit first. */
function fieldName(name: string, options: AvroOptions): string {
  const hex = (character: string): string => (character.codePointAt(0) as number).toString(16).toUpperCase();
  const renamed = name.replace(/\W/gu, (character) => `_x${hex(character)}`).replace(/^(?=\d|$)/, '_');
  if (renamed === name || options.renameFields) return renamed;
  throw new SinkError('CONFIG_INVALID', `Avro cannot take the name ${quoteName(name)}`, {
    place: 'sink.format',
    fix: `Rename it to letters, digits and _ in \`sink.columns\`, or set \`sink.avro.renameFields\` to write ${renamed}.`,
  });
}

/** The schema in Flink's shape: each field and element is a union with null first, and fields default to null. */
export function avroSchemaOf(schema: Schema, options: AvroOptions): object {
  refuseTypes(schema, objection);
  const recordNames = new Set<string>();

  function record(fields: Schema, wantedName: string): object {
    let fullName = wantedName;
    while (recordNames.has(fullName)) fullName += '_';
    recordNames.add(fullName);
    const names = fields.map((field) => fieldName(field.name, options));
    const repeated = names.find((name, i) => names.indexOf(name) !== i);
    if (repeated !== undefined) {
      throw new SinkError('CONFIG_INVALID', `Two fields would have the Avro name ${repeated}`, {
        place: 'sink.avro.renameFields',
        fix: 'Rename one of them in `sink.columns`.',
      });
    }
    const dot = fullName.lastIndexOf('.');
    return {
      type: 'record',
      name: fullName.slice(dot + 1),
      namespace: dot < 0 ? undefined : fullName.slice(0, dot),
      fields: names.map((name, i) => ({ name, type: nullable(fields[i].type, `${fullName}_${name}`), default: null })),
    };
  }

  function nullable(type: SqlType, recordName: string): unknown {
    return ['null', present(type, recordName)];
  }

  function present(type: SqlType, recordName: string): unknown {
    switch (type.kind) {
      case 'DECIMAL':
        return { type: 'bytes', logicalType: 'decimal', precision: type.precision, scale: type.scale };
      case 'DATE':
        return { type: 'int', logicalType: 'date' };
      case 'TIME':
        return { type: type.precision <= 3 ? 'int' : 'long', logicalType: `time-${unitOf(type.precision)}` };
      case 'TIMESTAMP':
      case 'TIMESTAMP_LTZ': {
        const local = type.kind === 'TIMESTAMP' && !options.legacyTimestamps ? 'local-' : '';
        return { type: 'long', logicalType: `${local}timestamp-${unitOf(type.precision)}` };
      }
      case 'ARRAY':
        return { type: 'array', items: nullable(type.element, recordName) };
      case 'MAP':
        return { type: 'map', values: nullable(type.value, recordName) };
      case 'ROW':
        return record(type.fields, recordName);
      default:
        return PRIMITIVES[type.kind];
    }
  }

  return record(schema, options.recordName);
}
