import { formatType } from '../../base/sql-type.js';
import { type Input, inputOf } from '../cells/input.js';
import type { Shape, Target } from '../cells/target.js';
import { AvroCursor } from './cursor.js';
import { type AvroType, branchesOf, counterpart, readerField } from './schema.js';
import { fieldOf, recordOf, timeTypeOf } from './sql-types.js';

/** How a value gets from its Avro type into its column. `convert` goes through text; `misfit` is a reject. */
export type Action =
  | 'union'
  | 'null'
  | 'text'
  | 'integer'
  | 'float'
  | 'double'
  | 'boolean'
  | 'bytes'
  | 'symbol'
  | 'decimal'
  | 'time'
  | 'record'
  | 'member'
  | 'array'
  | 'map'
  | 'convert'
  | 'misfit';

/** Reading one value of a writer's type into one column. Every step has every member, so that reading stays fast. */
export interface Step {
  readonly action: Action;
  readonly type: AvroType;
  readonly target: Target;
  /** For a union's branches, a list's items, or the one field of a ROW that takes a union's branch. */
  readonly steps: readonly Step[];
  readonly record: RecordPlan | undefined;
  readonly symbols: readonly Input[];
  /** For a time: how many of its units make a millisecond, or 0 for days. */
  readonly perMilli: number;
  /** For a time: whether it counts from the epoch in UTC, not on a wall clock. */
  readonly isInstant: boolean;
}

export interface RecordPlan {
  /** The writer's fields. One with no step has no column. */
  readonly fields: readonly { readonly type: AvroType; readonly step: Step | undefined }[];
  /** Columns that the writer lacks, and that have no default. */
  readonly nulls: readonly Target[];
  readonly defaults: readonly { readonly bytes: Buffer; readonly own: AvroCursor; readonly step: Step }[];
}

const NESTED: Partial<Record<AvroType['kind'], Shape>> = { record: 'row', array: 'array', map: 'map' };

function isTime({ shape }: Target): boolean {
  return shape === 'timestamp' || shape === 'instant' || shape === 'date' || shape === 'time';
}

function integerAction(type: AvroType, target: Target): Action {
  if (target.shape === 'int' || target.type.kind === 'BIGINT') return 'integer';
  if (!isTime(target)) return 'convert';
  if (type.logicalType === undefined) return target.rules.flink && !target.time.epochUnit ? 'time' : 'convert';
  return (timeTypeOf(type)?.kind === 'TIME') === (target.shape === 'time') ? 'time' : 'misfit';
}

function actionOf(type: AvroType, target: Target): Action {
  const { kind, logicalType } = type;
  const { shape } = target;
  if (kind === 'union' || kind === 'null') return kind;
  if (kind === 'record' || kind === 'array' || kind === 'map') return NESTED[kind] === shape ? kind : 'misfit';
  if (target.children.length > 0) return 'misfit';
  if (kind === 'enum') return shape === 'bytes' ? 'misfit' : 'symbol';
  if (kind === 'string' || kind === 'bytes' || kind === 'fixed') {
    if (shape === 'bytes') return 'bytes';
    if (logicalType === undefined) return kind === 'string' || shape === 'string' ? 'text' : 'misfit';
    return logicalType === 'decimal' && shape === 'wide' && target.scale === (type.scale ?? 0) ? 'decimal' : 'convert';
  }
  if (shape === 'bytes') return 'misfit';
  if (kind === 'int' || kind === 'long') return integerAction(type, target);
  return kind === shape || (kind === 'float' && shape === 'double') ? kind : 'convert';
}

function stepOf(action: Action, type: AvroType, target: Target, steps: Step[] = [], record?: RecordPlan): Step {
  const time = timeTypeOf(type);
  const isDays = type.logicalType === 'date' || (time === undefined && target.shape === 'date');
  const perMilli = isDays ? 0 : 10 ** ((time?.precision ?? 3) - 3);
  // Flink reads an instant into a TIMESTAMP as the wall time in UTC, whatever the session's zone.
  const isInstant = time?.kind === 'TIMESTAMP_LTZ' && !target.rules.flink;
  return { action, type, target, steps, record, symbols: type.symbols.map(inputOf), perMilli, isInstant };
}

function planBranch(branch: AvroType, union: AvroType, target: Target, reader: AvroType | undefined): Step {
  const isChoice = target.shape === 'row' && (branchesOf(union).length > 1 || branch.kind !== 'record');
  const member = isChoice && target.children.find(({ name }) => name === branch.name);
  if (!member || branch.kind === 'null') return planValue(branch, target, reader);
  return stepOf('member', branch, target, [planValue(branch, member, reader)]);
}

function planValue(type: AvroType, target: Target, readerType: AvroType | undefined): Step {
  const action = actionOf(type, target);
  const reader = counterpart(readerType, type);
  if (action === 'record') return stepOf(action, type, target, [], planRecord(type, target.children, reader));
  const steps = type.parts.flatMap((part) => {
    if (action === 'union') return planBranch(part, type, target, readerType);
    return action === 'misfit' ? [] : planValue(part, target.children[target.children.length - 1], reader?.parts[0]);
  });
  return stepOf(action, type, target, steps);
}

function planRecord(writer: AvroType, targets: readonly Target[], reader: AvroType | undefined): RecordPlan {
  const unfilled = new Map(targets.map((target) => [target.name, target]));
  const fields = writer.fields.map(({ name, type }) => {
    const read = readerField(reader, writer, name);
    const target = unfilled.get(read?.name ?? name) ?? unfilled.get(name);
    if (target) unfilled.delete(target.name);
    return { type, step: target && planValue(type, target, read?.type) };
  });
  const defaults = (reader?.fields ?? []).flatMap(({ name, type, fallback }) => {
    const target = unfilled.get(name);
    if (!target || !fallback) return [];
    unfilled.delete(name);
    return { bytes: fallback, own: new AvroCursor(), step: planValue(type, target, type) };
  });
  return { fields, nulls: [...unfilled.values()], defaults };
}

/** How to read a whole datum: a plan for each branch if the writer's type is a union, and none for a null. */
export function planDatum(writer: AvroType, targets: readonly Target[], reader?: AvroType): (RecordPlan | undefined)[] {
  return (writer.kind === 'union' ? writer.parts : [writer]).map((type) => {
    if (type.kind === 'null') return undefined;
    if (type.kind === 'record') return planRecord(type, targets, counterpart(reader, type));
    // A bare value, as keys often are, goes to the only column.
    return planRecord(recordOf([fieldOf(targets.length === 1 ? targets[0].name : 'value', type)]), targets, undefined);
  });
}

export function describeMisfit({ type, target }: Step): string {
  return `an Avro ${type.logicalType ?? type.kind} cannot be read as ${formatType(target.type)}`;
}

/** The first column that no value but null could ever fill. */
export function findMisfit(plan: RecordPlan | undefined): Step | undefined {
  const inStep = (step: Step | undefined): Step | undefined => {
    if (step === undefined || step.action === 'misfit') return step;
    const inner = step.steps.filter(({ action }) => action !== 'null').map(inStep);
    return findMisfit(step.record) ?? (inner.includes(undefined) ? undefined : inner[0]);
  };
  return plan?.fields.map(({ step }) => inStep(step)).find(Boolean);
}
