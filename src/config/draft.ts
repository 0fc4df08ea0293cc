import { SinkError } from '../base/errors.js';
import type { Problem } from './problems.js';

export type Settings = Record<string, unknown>;

export function isSettings(value: unknown): value is Settings {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Where the user wrote a setting. */
export interface Origin {
  /** `job.sql:12:3`, or a flag. */
  readonly place: string;
  /** What the user's file calls the setting, if not by our key. */
  readonly label?: string;
}

/** A dotted key, or its parts where one may hold a dot. */
export type Key = string | readonly string[];

function partsOf(key: Key): readonly string[] {
  return typeof key === 'string' ? key.split('.') : key;
}

/** A connector before it is checked, which remembers where each setting came from. Every kind of job file gives these. */
export class Draft {
  private readonly origins = new Map<string, Origin>();

  /** Without a `place`, as for the library's callers, errors are placed by key alone. */
  constructor(
    readonly place: string | undefined,
    readonly input: Settings = {},
  ) {}

  get(key: Key): unknown {
    return partsOf(key).reduce<unknown>(
      (value, part) => (isSettings(value) && Object.hasOwn(value, part) ? value[part] : undefined),
      this.input,
    );
  }

  /** An undefined value unsets the key. */
  set(key: Key, value: unknown, origin?: Origin): void {
    const parts = partsOf(key);
    if (value === undefined && this.get(parts) === undefined) return;
    if (parts.includes('__proto__')) throw reservedName(origin?.place ?? this.place);
    let parent = this.input;
    for (const part of parts.slice(0, -1)) {
      if (!Object.hasOwn(parent, part) || !isSettings(parent[part])) parent[part] = {};
      parent = parent[part] as Settings;
    }
    const last = parts[parts.length - 1];
    if (value === undefined) delete parent[last];
    else parent[last] = value;
    if (origin) this.locate(parts.join('.'), origin);
  }

  locate(key: string, origin: Origin): void {
    this.origins.set(key, origin);
  }

  /** What the user's file calls this very key. */
  labelOf(key: string): string | undefined {
    return this.origins.get(key)?.label;
  }

  /** The origin of the key, or of the nearest section around it. */
  originOf(key: string): Origin | undefined {
    for (let end = key.length; end > 0; end = key.lastIndexOf('.', end - 1)) {
      const origin = this.origins.get(key.slice(0, end));
      if (origin) return origin;
    }
    return undefined;
  }

  error({ key, message, fix }: Problem): SinkError {
    const origin = this.originOf(key);
    const place = origin?.place ?? this.place;
    if (place === undefined) return new SinkError('CONFIG_INVALID', message, { place: key || undefined, fix });
    const label = origin?.label ?? key;
    return new SinkError('CONFIG_INVALID', label ? `${label}: ${message}` : message, { place, fix });
  }
}

export function reservedName(place: string | undefined): SinkError {
  return new SinkError('CONFIG_INVALID', '__proto__ cannot be used as a name', { place, fix: 'Choose another name.' });
}

/** What a job file says: its connectors, and what its user should know about how it was read. */
export interface DraftJob {
  readonly drafts: readonly Draft[];
  readonly notices: readonly string[];
  /** This kind of file cannot name its connectors. */
  readonly unnamed?: boolean;
}
