import { parseDate, parseTime, parseTimestamp } from '../base/time/wall-text.js';
import type { LiteralForm } from './ast.js';
import { type Compiled, constant, EvaluationError, quoted } from './compiled.js';
import { absolute, parseExact } from './decimal.js';
import { BIGINT, BOOLEAN, BYTES, DATE, DOUBLE, INT, MAX_PRECISION, STRING } from './types.js';

function numberLiteral(text: string): Compiled | undefined {
  if (/e/i.test(text)) return constant(DOUBLE, Number(text));
  const exact = parseExact(text);
  if (!exact) return undefined;
  const { unscaled, scale } = exact;
  if (scale === 0 && BigInt.asIntN(32, unscaled) === unscaled) return constant(INT, Number(unscaled));
  if (scale === 0 && unscaled >= -(2n ** 63n) && unscaled < 2n ** 63n) return constant(BIGINT, unscaled);
  const precision = Math.max(String(absolute(unscaled)).length, Math.min(scale + 1, MAX_PRECISION), scale);
  return precision > MAX_PRECISION ? undefined : constant({ kind: 'DECIMAL', precision, scale }, unscaled);
}

function literalOf(form: LiteralForm, text: string): Compiled | undefined {
  switch (form) {
    case 'null':
      return constant({ kind: 'NULL' }, null);
    case 'boolean':
      return constant(BOOLEAN, text === 'TRUE');
    case 'string':
      return constant(STRING, text);
    case 'binary':
      return text.length % 2 === 0 ? constant(BYTES, Buffer.from(text, 'hex')) : undefined;
    case 'number':
      return numberLiteral(text);
    case 'DATE': {
      const days = parseDate(text);
      return days === undefined ? undefined : constant(DATE, days);
    }
    default: {
      const time = form === 'TIME' ? parseTime(text) : parseTimestamp(text);
      return time && constant({ kind: form, precision: text.split('.')[1]?.length ?? 0 }, time);
    }
  }
}

export function compileLiteral(form: LiteralForm, text: string): Compiled {
  const literal = literalOf(form, text);
  if (!literal) throw new EvaluationError(`${quoted(text)} is not a valid ${form} value`);
  return literal;
}
