import { SinkError } from '../base/errors.js';
import { nearest } from '../base/nearest.js';
import type { Draft, Key, Origin } from '../config/draft.js';
import { firstFaults, listChoices, throwIfAny } from '../config/problems.js';

/** One of a peer's settings. `label` is its whole key. */
export interface Option extends Origin {
  readonly label: string;
  readonly value: string;
}

export type Reader<T = unknown> = (option: Option) => T;

/** A peer's key: our key, and how to read the value where it is not just text. */
export type KeyMap = Readonly<Record<string, string | readonly [key: string, read: Reader]>>;

export function refusal({ place, label }: Origin, message: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', label ? `${label}: ${message}` : message, { place, fix });
}

/** Takes any case. With an object, gives the value of the choice. */
export function oneOf<const T extends string>(choices: readonly T[]): Reader<T>;
export function oneOf<const T>(choices: Readonly<Record<string, T>>): Reader<T>;
export function oneOf(choices: readonly string[] | Readonly<Record<string, unknown>>): Reader {
  const values = new Map(Array.isArray(choices) ? choices.map((name) => [name, name]) : Object.entries(choices));
  return (option) => {
    const name = option.value.trim().toLowerCase();
    if (values.has(name)) return values.get(name);
    const near = nearest(name, values.keys());
    const fix = near ? `Did you mean ${near}?` : `Use ${listChoices([...values.keys()].filter(Boolean))}.`;
    throw refusal(option, `"${option.value}" is not supported`, fix);
  };
}

export const flag: Reader<boolean> = oneOf({ true: true, false: false });

export const number: Reader<number> = (option) => {
  if (/^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(option.value.trim())) return Number(option.value);
  throw refusal(option, `"${option.value}" is not a number`, 'Write it in digits.');
};

export function listOf(separator: string | RegExp): Reader<string[]> {
  return ({ value }) => value.split(separator).flatMap((item) => item.trim() || []);
}

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', b: '\b', f: '\f' };

/** Decodes `\t`, `\001` and `\u0001`. */
export const javaText: Reader<string> = ({ value }) =>
  value.replace(/\\(?:u+([0-9a-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|(.))/gs, (_, hex, octal, char) =>
    char ? (ESCAPES[char] ?? char) : String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8)),
  );

/** What a job's user should be told. The keys that only tune the peer share one notice. */
export class Notices {
  private readonly texts = new Set<string>();
  private readonly ignored = new Set<string>();

  add(text: string, origin?: Origin): void {
    this.texts.add([origin?.place, origin?.label, text].filter(Boolean).join(': '));
  }

  ignore(key: string): void {
    this.ignored.add(key);
  }

  list(): string[] {
    const keys = [...this.ignored].join(', ');
    return [...this.texts, ...(keys ? [`These settings change no data, and have no effect here: ${keys}.`] : [])];
  }
}

interface Store {
  readonly options: ReadonlyMap<string, Option>;
  /** Every key that the front end asked for: those are the known ones. */
  readonly asked: Set<string>;
}

/** A peer's settings. Each must be taken, or named as tuning, before `finish`, so none is dropped unseen. */
export class Options {
  private constructor(
    /** Where the whole list is, for a key that is missing. */
    readonly place: string,
    readonly notices: Notices,
    private readonly store: Store,
    private readonly prefix: string,
  ) {}

  /** The last of two equal keys wins, as in Flink. */
  static of(options: readonly Option[], place: string, notices: Notices): Options {
    const store = { options: new Map(options.map((option) => [option.label, option])), asked: new Set<string>() };
    return new Options(place, notices, store, '');
  }

  /** The keys that start with `prefix`, without it. */
  under(prefix: string): Options {
    return new Options(this.place, this.notices, this.store, this.prefix + prefix);
  }

  /** The elements of a JSON list, whose keys are `key[0]`, `key[1]` and so on. */
  items(key: string): Options[] {
    const start = `${this.prefix}${key}[`;
    const labels = [...this.store.options.keys()].filter((label) => label.startsWith(start));
    const indexes = new Set(labels.map((label) => Number.parseInt(label.slice(start.length), 10)));
    return [...indexes].map((index) => this.under(`${key}[${index}]`));
  }

  has(key: string): boolean {
    return this.store.options.has(this.prefix + key);
  }

  take(key: string): Option | undefined {
    this.store.asked.add(this.prefix + key);
    return this.store.options.get(this.prefix + key);
  }

  read<T>(key: string, reader: Reader<T>): T | undefined {
    const option = this.take(key);
    return option && reader(option);
  }

  require(key: string, example: string): Option {
    const option = this.take(key);
    if (option?.value.trim()) return option;
    const whole = this.prefix + key;
    const slip = this.untaken().find(([name]) => nearest(name, [key]))?.[1];
    if (slip) throw refusal(slip, 'unknown key', `Did you mean ${whole}?`);
    const place = [...this.store.options.values()].find(({ label }) => label.startsWith(this.prefix))?.place;
    throw refusal(
      option ?? { place: place ?? this.place, label: whole },
      'this key needs a value',
      `Set it, as ${example}.`,
    );
  }

  /** Takes all that are left and match, and gives them by their keys below the prefix. */
  takeAll(pattern = /^/): [string, Option][] {
    const matching = this.untaken().filter(([key]) => pattern.test(key));
    for (const [key] of matching) this.take(key);
    return matching;
  }

  copy(key: string, draft: Draft, to: Key, reader: Reader = ({ value }) => value): Option | undefined {
    const option = this.take(key);
    if (option) draft.set(to, reader(option), option);
    return option;
  }

  copyAll(draft: Draft, section: string, keys: KeyMap): void {
    for (const [key, target] of Object.entries(keys)) {
      const [to, reader] = typeof target === 'string' ? [target] : target;
      this.copy(key, draft, `${section}.${to}`, reader);
    }
  }

  /** Accepts keys that only tune the peer's runtime. */
  tuning(...keys: (string | RegExp)[]): void {
    for (const key of keys) {
      const options = typeof key === 'string' ? [this.take(key)] : this.takeAll(key).map(([, option]) => option);
      for (const option of options) if (option) this.notices.ignore(option.label);
    }
  }

  /** Accepts a key that we cannot honour only while it has a value that asks for nothing. */
  only(key: string, harmless: readonly string[], fix: string): void {
    const option = this.take(key);
    if (!option || harmless.includes(option.value.trim().toLowerCase())) return;
    throw refusal(option, `"${option.value}" would change the data, and is not supported`, fix);
  }

  finish(): void {
    const errors = firstFaults(this.untaken()).map(([, option]) => {
      const near = nearest(option.label, this.store.asked);
      const fix = near ? `Did you mean ${near}?` : 'Remove it. docs/migration.md lists the keys that are read.';
      return refusal(option, 'unknown key', fix);
    });
    throwIfAny(errors);
  }

  private untaken(): [string, Option][] {
    return [...this.store.options]
      .filter(([key]) => key.startsWith(this.prefix) && !this.store.asked.has(key))
      .map(([key, option]) => [key.slice(this.prefix.length), option]);
  }
}
