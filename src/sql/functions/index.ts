import { arithmeticFunctions } from './arithmetic.js';
import type { Definition } from './call.js';
import { collectionFunctions } from './collection.js';
import { comparisonFunctions } from './comparison.js';
import { contextFunctions } from './context.js';
import { encodingFunctions } from './encoding.js';
import { jsonFunctions } from './json.js';
import { logicFunctions } from './logic.js';
import { matchingFunctions } from './matching.js';
import { mathFunctions } from './math.js';
import { textFunctions } from './text.js';
import { timeFieldFunctions } from './time-fields.js';
import { timeShiftFunctions } from './time-shift.js';
import { timeTextFunctions } from './time-text.js';

/** Every function and operator, by the name that the parser gives its calls. */
export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  [
    arithmeticFunctions,
    collectionFunctions,
    comparisonFunctions,
    contextFunctions,
    encodingFunctions,
    jsonFunctions,
    logicFunctions,
    matchingFunctions,
    mathFunctions,
    textFunctions,
    timeFieldFunctions,
    timeShiftFunctions,
    timeTextFunctions,
  ].flatMap((definitions) => Object.entries(definitions)),
);
