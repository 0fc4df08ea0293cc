import type { Zone } from '../../base/time/zone.js';
import type { Value } from '../../base/value.js';
import { converted } from '../cast.js';
import { type Compiled, type Frame, isConstant, type Operation, strict } from '../compiled.js';
import { type Span, SqlError } from '../error.js';
import { commonType, isInteger, isNumeric, isTemporal, type Type, typeName } from '../types.js';

export interface Environment {
  readonly frame: Frame;
  /** The session's zone. */
  readonly zone: Zone;
}

/** Checks a call's arguments and compiles it. */
export type Definition = (call: Call) => Compiled;
export type Definitions = Readonly<Record<string, Definition>>;

function widens(from: Type, to: Type): boolean {
  if (isInteger(to)) return isInteger(from);
  if (isNumeric(to)) return isNumeric(from);
  return isTemporal(to) ? isTemporal(from) : from.kind === to.kind;
}

/** One use of a function or operator, as its definition sees it. */
export class Call {
  constructor(
    readonly name: string,
    readonly args: readonly Compiled[],
    private readonly spans: { readonly call: Span; readonly args: readonly Span[] },
    readonly environment: Environment,
  ) {}

  get zone(): Zone {
    return this.environment.zone;
  }

  /** An error at one argument, or at the whole call. */
  refuse(cause: string, fix: string, index = -1): SqlError {
    return new SqlError(cause, this.spans.args[index] ?? this.spans.call, fix);
  }

  mismatch(): SqlError {
    const types = this.args.slice(0, 5).map((arg) => typeName(arg.type));
    return this.refuse(`${this.name} cannot be used on ${types.join(' and ')}`, 'CAST the values to types that fit.');
  }

  expectCount(least: number, most = least): void {
    const { length } = this.args;
    if (length >= least && length <= most) return;
    const range = most === Number.POSITIVE_INFINITY ? `at least ${least}` : `${least} to ${most}`;
    const wanted = least === most ? String(least) : range;
    throw this.refuse(
      `${this.name} takes ${wanted} argument${most === 1 ? '' : 's'}, not ${length}`,
      'Check its brackets and commas.',
    );
  }

  /** An argument that must pass `test`, which `wanted` describes. */
  checked(index: number, test: (type: Type) => boolean, wanted: string): Compiled {
    const arg = this.args[index];
    if (test(arg.type)) return arg;
    const cause = `${this.name} needs ${wanted} here, not ${typeName(arg.type)}`;
    throw this.refuse(cause, 'Convert the value with CAST.', index);
  }

  /** An argument as `type`, which must be of the same family. */
  arg(index: number, type: Type): Compiled {
    return this.convert(
      this.checked(index, (own) => own.kind === 'NULL' || widens(own, type), type.kind),
      type,
    );
  }

  convert(value: Compiled, type: Type): Compiled {
    const result = converted(value, type, this.zone);
    if (!result) throw this.mismatch();
    return result;
  }

  /** The value of an argument that may not vary by row. */
  fixed(index: number, type: Type): Value {
    const arg = this.arg(index, type);
    const value = isConstant(arg) ? arg.evaluate(0) : null;
    if (value === null) throw this.refuse(`${this.name} needs a constant here`, 'Write the value itself.', index);
    return value;
  }

  /** The values as their common type. */
  unify(values: readonly Compiled[]): Compiled[] {
    let type: Type = { kind: 'NULL' };
    for (const value of values) {
      const common: Type | undefined = commonType(type, value.type);
      if (!common) {
        const cause = `${this.name} cannot mix ${typeName(type)} and ${typeName(value.type)}`;
        throw this.refuse(cause, 'CAST one to the type of the other.', this.args.indexOf(value));
      }
      type = common;
    }
    return values.map((value) => this.convert(value, type));
  }

  /**
   * Prepares an argument such as a pattern. A constant is prepared now, so that a fault in it stops the job at
   * start; otherwise the last result is kept.
   */
  prepared<T>(arg: Compiled, prepare: (text: string) => T): (text: string) => T {
    let last = isConstant(arg) ? arg.evaluate(0) : null;
    let result = last === null ? undefined : prepare(last as string);
    return (text) => {
      if (text !== last) {
        result = prepare(text);
        last = text;
      }
      return result as T;
    };
  }
}

/** A function that is null when any argument is. The last `optional` parameters may be left out. */
export function plain(parameters: readonly Type[], result: Type, operation: Operation, optional = 0): Definition {
  return (call) => {
    call.expectCount(parameters.length - optional, parameters.length);
    const args = call.args.map((_, index) => call.arg(index, parameters[index]));
    return strict(result, args, operation);
  };
}

export const MANY = Number.POSITIVE_INFINITY;
