/** How tightly each kind of operator binds. The parser and the printer share it. */
export const Binding = { OR: 1, AND: 2, NOT: 3, IS: 4, COMPARE: 5, MATCH: 6, ADD: 7, MULTIPLY: 8, SIGN: 9, ATOM: 10 };

export const INFIX: ReadonlyMap<string, number> = new Map([
  ['OR', Binding.OR],
  ['AND', Binding.AND],
  ...['=', '<>', '<', '<=', '>', '>='].map((operator): [string, number] => [operator, Binding.COMPARE]),
  ['+', Binding.ADD],
  ['-', Binding.ADD],
  ...['*', '/', '%', '||'].map((operator): [string, number] => [operator, Binding.MULTIPLY]),
]);

/** Functions that need no brackets. */
export const NILADIC: ReadonlySet<string> = new Set([
  'CURRENT_TIMESTAMP',
  'CURRENT_DATE',
  'CURRENT_TIME',
  'LOCALTIMESTAMP',
  'LOCALTIME',
]);

/** A column with one of these names needs backquotes. Flink reserves many more, such as `hour` and `value`. */
export const RESERVED: ReadonlySet<string> = new Set([
  ...NILADIC,
  ...'AND AS BETWEEN CASE DISTINCT ELSE END FALSE FROM IN IS LIKE NOT NULL OR SELECT THEN TRUE WHEN WHERE'.split(' '),
]);

export const MILLIS_IN: Readonly<Record<string, number>> = {
  WEEK: 604_800_000,
  DAY: 86_400_000,
  HOUR: 3_600_000,
  MINUTE: 60_000,
  SECOND: 1000,
};

export const MONTHS_IN: Readonly<Record<string, number>> = { YEAR: 12, QUARTER: 3, MONTH: 1 };
