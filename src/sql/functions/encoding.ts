import { createHash } from 'node:crypto';
import { utf8 } from '../cast-text.js';
import { strict } from '../compiled.js';
import { BIGINT, INT, STRING } from '../types.js';
import { type Definition, type Definitions, plain } from './call.js';

function digest(algorithm: string): Definition {
  return plain([STRING], STRING, (text: string) => createHash(algorithm).update(text).digest('hex'));
}

/** As Java's `hashCode` of a String, an Integer or a Long. */
function hashCode(value: string | number | bigint): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(BigInt.asIntN(32, value ^ (BigInt.asUintN(64, value) >> 32n)));
  let hash = 0;
  for (let i = 0; i < value.length; i++) hash = (Math.imul(hash, 31) + value.charCodeAt(i)) | 0;
  return Math.abs(hash) | 0;
}

const URL_PARTS =
  /^(?<PROTOCOL>[A-Za-z][\w+.-]*):\/\/(?<AUTHORITY>(?:(?<USERINFO>[^/?#@]*)@)?(?<HOST>\[[^\]/]*\]|[^/?#:]*)(?::\d*)?)(?<FILE>(?<PATH>(?:\/[^?#]*)?)(?:\?(?<QUERY>[^#]*))?)(?:#(?<REF>.*))?$/s;

/** The parts are left as they were written, which the URL class would not do. */
function parseUrl(url: string, part: string, key?: string): string | null {
  const value = URL_PARTS.exec(url.trim())?.groups?.[part] ?? null;
  if (key === undefined) return part === 'PROTOCOL' ? (value?.toLowerCase() ?? null) : value;
  const pair = part === 'QUERY' ? value?.split('&').find((pair) => pair.startsWith(`${key}=`)) : undefined;
  return pair?.slice(key.length + 1) ?? null;
}

function decodeUrl(text: string): string | null {
  if (/%(?![0-9a-f]{2})/i.test(text)) return null;
  const decode = (run: string): string => utf8(Buffer.from(run.replaceAll('%', ''), 'hex'));
  return text.replaceAll('+', ' ').replace(/(?:%[0-9a-f]{2})+/gi, decode);
}

export const encodingFunctions: Definitions = {
  MD5: digest('md5'),
  SHA1: digest('sha1'),
  SHA224: digest('sha224'),
  SHA256: digest('sha256'),
  SHA384: digest('sha384'),
  SHA512: digest('sha512'),
  HASH_CODE: (call) => {
    call.expectCount(1);
    return strict(
      INT,
      [call.checked(0, ({ kind }) => /^(STRING|INT|BIGINT)$/.test(kind), 'STRING, INT or BIGINT')],
      hashCode,
    );
  },
  TO_BASE64: plain([STRING], STRING, (text: string) => Buffer.from(text).toString('base64')),
  FROM_BASE64: plain([STRING], STRING, (text: string) => utf8(Buffer.from(text, 'base64'))),
  HEX: (call) =>
    call.args[0]?.type.kind === 'STRING'
      ? plain([STRING], STRING, (text: string) => Buffer.from(text).toString('hex').toUpperCase())(call)
      : plain([BIGINT], STRING, (value: bigint) => BigInt.asUintN(64, value).toString(16).toUpperCase())(call),
  PARSE_URL: plain([STRING, STRING, STRING], STRING, parseUrl, 1),
  URL_ENCODE: plain([STRING], STRING, (text: string) => new URLSearchParams({ '': text }).toString().slice(1)),
  URL_DECODE: plain([STRING], STRING, decodeUrl),
};
