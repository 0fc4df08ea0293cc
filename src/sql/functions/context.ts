import { randomUUID } from 'node:crypto';
import type { Records } from '../../base/records.js';
import type { Value } from '../../base/value.js';
import { type Compiled, constant, type NumberReader } from '../compiled.js';
import { BIGINT, DATE, DOUBLE, INT, STRING, TIMESTAMP, TIMESTAMP_LTZ, type Type, typeName } from '../types.js';
import type { Call, Definition, Definitions } from './call.js';

function instant(dependsOn: Compiled['dependsOn'], quick: NumberReader): Compiled {
  const evaluate = (row: number): Value => {
    const millis = quick(row);
    return Number.isNaN(millis) ? null : { millis, nanos: 0 };
  };
  return { type: TIMESTAMP_LTZ, dependsOn, quick, evaluate };
}

/** The time at which the batch of records was taken up. */
export function clockTime({ environment: { frame } }: Call): Compiled {
  return instant('run', () => frame.now);
}

function kafkaTime({ environment: { frame } }: Call): Compiled {
  return instant('record', (row) => {
    const millis = frame.records?.timestamps[frame.recordOf[row]] ?? -1;
    return millis < 0 ? Number.NaN : millis;
  });
}

function niladic(definition: Definition): Definition {
  return (call) => {
    call.expectCount(0);
    return definition(call);
  };
}

function ofRecord(type: Type, read: (records: Records, record: number) => Value): Definition {
  return niladic(({ environment: { frame } }) => ({
    type,
    dependsOn: 'record',
    evaluate: (row) => (frame.records ? read(frame.records, frame.recordOf[row]) : null),
  }));
}

const clockAs = (type: Type): Definition => niladic((call) => call.convert(clockTime(call), type));
const now = clockAs(TIMESTAMP_LTZ);
const timeOfDay = clockAs({ kind: 'TIME', precision: 0 });

/** Values that do not come from a row's columns. */
export const contextFunctions: Definitions = {
  NOW: now,
  PROCTIME: now,
  CURRENT_TIMESTAMP: now,
  CURRENT_ROW_TIMESTAMP: now,
  LOCALTIMESTAMP: clockAs(TIMESTAMP),
  CURRENT_DATE: clockAs(DATE),
  CURRENT_TIME: timeOfDay,
  LOCALTIME: timeOfDay,
  UUID: niladic(() => ({ type: STRING, dependsOn: 'run', evaluate: () => randomUUID() })),
  RAND: niladic(() => ({ type: DOUBLE, dependsOn: 'run', evaluate: () => Math.random() })),
  KAFKA_TIMESTAMP: niladic(kafkaTime),
  KAFKA_TOPIC: ofRecord(STRING, (records) => records.topic),
  KAFKA_PARTITION: ofRecord(INT, (records) => records.partition),
  KAFKA_OFFSET: ofRecord(BIGINT, (records, record) => BigInt(records.offsets[record])),
  TYPEOF: (call) => {
    call.expectCount(1);
    return constant(STRING, typeName(call.args[0].type));
  },
};
