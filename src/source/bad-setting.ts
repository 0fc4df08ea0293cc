import { SinkError } from '../base/errors.js';

/** `key` is below `source`. */
export function badSetting(key: string, message: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', message, { place: `source.${key}`, fix });
}
