import { SinkError } from '../base/errors.js';

export interface HttpAddress {
  readonly host: string;
  readonly port: number;
}

/** `9464`, `:9464`, `0.0.0.0:9464` or `[::]:9464`. Without a host it is loopback. */
export function parseHttpAddress(text: string): HttpAddress {
  const match = /^(?:http:\/\/)?(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})\/?$/i.exec(text.trim());
  if (!match || Number(match[3]) > 65_535) {
    throw new SinkError('CONFIG_INVALID', `"${text}" is not an address to listen on`, {
      place: 'http',
      fix: 'Write a port, such as 9464, for this machine only, or host:port, such as 0.0.0.0:9464.',
    });
  }
  const host = (match[1] ?? match[2] ?? '').toLowerCase();
  return { host: host === '' || host === 'localhost' ? '127.0.0.1' : host, port: Number(match[3]) };
}

export function addressText({ host, port }: HttpAddress): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);
}
