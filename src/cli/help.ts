import { COMMON_FLAGS, PROGRAM } from './arguments.js';
import type { Command } from './command.js';
import { COMMANDS } from './commands.js';

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

export function programHelp(): string {
  return [
    `${PROGRAM} lands Kafka topics in HDFS as Hive-partitioned tables, exactly once.`,
    `Usage: ${PROGRAM} COMMAND [arguments]`,
    columns([...COMMANDS].map(([name, { summary }]) => [name, summary])),
    `A job FILE is connector YAML, Flink SQL or ChunJun JSON. \`${PROGRAM} COMMAND --help\` shows flags and examples.
Exit codes: 0 done, 1 failed while running or verifying, 2 bad file or arguments.`,
  ].join('\n\n');
}

export function commandHelp(name: string, { operands, description, flags, examples }: Command): string {
  const flagRows = Object.entries({ ...flags, ...COMMON_FLAGS }).map(
    ([flag, { value, help }]) => [`--${flag} ${value ?? ''}`, help] as const,
  );
  return [
    `Usage: ${[PROGRAM, name, operands, '[flags]'].filter(Boolean).join(' ')}`,
    description,
    `Flags:\n${columns(flagRows)}`,
    `Examples:\n${examples.map((example) => `  ${PROGRAM} ${name} ${example}`).join('\n')}`,
  ].join('\n\n');
}
