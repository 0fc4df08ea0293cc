/**
 * Where Flink's answer is wrong, or loses digits, we keep ours: an expression, Flink's value and ours, in New York's
 * zone. docs/flink-differences.md lists them.
 */
export const DIFFERENCES: readonly (readonly [expression: string, flink: string | null, ours: string | null])[] = [
  ["HOUR(TIMESTAMP '1950-06-15 18:45:30')", '-5', '18'],
  ["CAST(TO_TIMESTAMP('1969-12-31 23:59:59') AS DATE)", '1970-01-01', '1969-12-31'],
  ['FLOOR(TO_TIMESTAMP_LTZ(1710054000, 0) TO DAY)', '2024-03-09 23:00:00.000', '2024-03-10 00:00:00.000'],
  ["TIMESTAMPDIFF(MONTH, TIMESTAMP '2024-05-20 03:00:00', TIMESTAMP '2024-05-20 02:00:00')", '-1', '0'],
  ['TO_TIMESTAMP_LTZ(1716174245.5, 0)', '2024-05-19 23:04:05.000', '2024-05-19 23:04:05.500'],
  ["UNIX_TIMESTAMP('2024-05-20', 'yyyyMMdd')", '1701752400', '-9223372036854775808'],
  ['CAST(id + 1 AS FLOAT) + 1e-10', '1.0', '1.0000000001'],
  ["TRY_CAST('F' AS DECIMAL(6,2))", '0.00', null],
  [`JSON_VALUE('{"a":1e3}', '$.a')`, '1E+3', '1e3'],
  ["(id = 0) = 'true'", 'FALSE', 'TRUE'],
  ["CAST(TIMESTAMP '2024-05-20 03:04:05.678' AS TIME(3))", '03:04:05', '03:04:05.678'],
];
