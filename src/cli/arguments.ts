import { parseArgs } from 'node:util';
import { SinkError } from '../base/errors.js';
import { nearest } from '../base/nearest.js';
import type { Command, Flags, Invocation } from './command.js';

export const PROGRAM = 'kafka-hdfs-sink';

export const COMMON_FLAGS: Flags = {
  'log-level': { value: 'LEVEL', help: 'debug, info, warn or error. The default is info.' },
  'log-format': { value: 'FORMAT', help: 'text or json. The default is text on a terminal and json elsewhere.' },
  help: { help: 'Show this help.' },
};

export function usageError(message: string, fix: string): SinkError {
  return new SinkError('USAGE', message, { fix });
}

export function readArguments(name: string, command: Command, args: readonly string[]): Omit<Invocation, 'terminal'> {
  const flags = new Map(Object.entries({ ...command.flags, ...COMMON_FLAGS }));
  const options = Object.fromEntries(
    [...flags].map(([flag, { value }]) => [flag, { type: value ? ('string' as const) : ('boolean' as const) }]),
  );
  const { tokens, positionals } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  const seeHelp = `See \`${PROGRAM} ${name} --help\`.`;
  const values = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const flag = flags.get(token.name);
    if (!flag) {
      const near = nearest(token.name, [...flags.keys()]);
      throw usageError(`${name} has no flag ${token.rawName}`, near ? `Did you mean --${near}?` : seeHelp);
    }
    const isValueMissing = token.value === undefined || (!token.inlineValue && token.value.startsWith('--'));
    if (flag.value && isValueMissing)
      throw usageError(`${token.rawName} needs a value`, `Write ${token.rawName} ${flag.value}.`);
    if (!flag.value && token.inlineValue)
      throw usageError(`${token.rawName} takes no value`, `Write ${token.rawName} alone, or leave it out.`);
    if (flag.value && !flag.repeatable && values.has(token.name))
      throw usageError(`${token.rawName} is given twice`, 'Give it once.');
    values.set(token.name, [...(values.get(token.name) ?? []), token.value ?? '']);
  }
  const most = command.operands.endsWith('...') ? Number.POSITIVE_INFINITY : Number(command.operands !== '');
  if (positionals.length === 0 && most > 0)
    throw usageError(`${name} needs a ${command.operands.replace('...', '')}`, seeHelp);
  if (positionals.length > most) throw usageError(`${name} does not expect "${positionals[most]}"`, seeHelp);
  return {
    operands: positionals,
    has: (flag) => values.has(flag),
    text: (flag) => values.get(flag)?.[0],
    list: (flag) => values.get(flag) ?? [],
  };
}

/** The flag's value, which must be one of `choices`. */
export function choiceOf<T extends string>(
  invocation: Pick<Invocation, 'text'>,
  flag: string,
  choices: readonly T[],
): T | undefined {
  const text = invocation.text(flag);
  if (text === undefined || choices.includes(text as T)) return text as T | undefined;
  throw usageError(`--${flag} cannot be "${text}"`, `Use one of ${choices.join(', ')}.`);
}
