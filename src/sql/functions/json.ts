import type { Value } from '../../base/value.js';
import { parseNumber } from '../cast-number.js';
import { type Compiled, constant, derive, EvaluationError, quoted, strict } from '../compiled.js';
import { compactJson, findJson, isJson, type JsonPath, parseJsonPath } from '../json-path.js';
import { parseType } from '../type-parser.js';
import { BOOLEAN, isNumeric, STRING, type Type } from '../types.js';
import type { Call, Definition, Definitions } from './call.js';
import { negated } from './comparison.js';

const isContainer = (json: string): boolean => json[0] === '{' || json[0] === '[';

function pathOf(call: Call): JsonPath {
  return parseJsonPath(String(call.fixed(1, STRING)));
}

/** Undefined if the scalar is not of that type. */
function scalarAs(json: string, type: Type): Value | undefined {
  if (type.kind === 'STRING') return json[0] === '"' ? JSON.parse(json) : json;
  if (type.kind === 'BOOLEAN') return json === 'true' || json === 'false' ? json === 'true' : undefined;
  return parseNumber(json, type);
}

/** The ON EMPTY or ON ERROR clause that the parser has put at `index`. */
function clause(call: Call, index: number, type: Type, cause: string): Compiled {
  if (call.args.length <= index) return constant(type, null);
  if (call.fixed(index, STRING) !== 'ERROR') return call.convert(call.args[index + 1], type);
  const evaluate = (): never => {
    throw new EvaluationError(`JSON_VALUE ${cause} at ${quoted(String(call.fixed(1, STRING)))}`);
  };
  return { type, evaluate, dependsOn: 'record' };
}

const jsonValue: Definition = (call) => {
  if (call.args.length !== 7) call.expectCount(2);
  const type = call.args.length > 2 ? parseType(String(call.fixed(2, STRING))) : STRING;
  if (!isNumeric(type) && type.kind !== 'STRING' && type.kind !== 'BOOLEAN') {
    throw call.refuse(`JSON_VALUE cannot return ${type.kind}`, 'Return a STRING and CAST that.');
  }
  const [text, path] = [call.arg(0, STRING), pathOf(call)];
  const [onEmpty, onError] = [clause(call, 3, type, 'found nothing'), clause(call, 5, type, 'found no scalar')];
  return derive(type, [text, onEmpty, onError], (row) => {
    const json = text.evaluate(row) as string | null;
    if (json === null) return null;
    const found = isJson(json) ? findJson(json, path) : undefined;
    if (found === undefined || found === 'null' || isContainer(found))
      return (path.lax ? onEmpty : onError).evaluate(row);
    return scalarAs(found, type) ?? onError.evaluate(row);
  });
};

function atPath(type: Type, operation: (found: string | undefined) => Value): Definition {
  return (call) => {
    call.expectCount(2);
    const path = pathOf(call);
    return strict(type, [call.arg(0, STRING)], (json: string) =>
      operation(isJson(json) ? findJson(json, path) : undefined),
    );
  };
}

const validJson: Definition = (call) => {
  const text = call.arg(0, STRING);
  return derive(BOOLEAN, [text], (row) => isJson((text.evaluate(row) ?? '') as string));
};

export const jsonFunctions: Definitions = {
  JSON_VALUE: jsonValue,
  JSON_QUERY: atPath(STRING, (found) => (found && isContainer(found) ? compactJson(found) : null)),
  JSON_EXISTS: atPath(BOOLEAN, (found) => found !== undefined && found !== 'null'),
  'IS JSON': validJson,
  'IS NOT JSON': negated(validJson),
};
