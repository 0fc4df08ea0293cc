import { type ChildProcess, spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { SinkError } from '../base/errors.js';

const ANSWER_TIMEOUT_MS = 60_000;

const HELPER = `
let kerberos, client;
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.on('message', async ({ method, args }) => {
  try {
    if (method === 'start') {
      kerberos = require(process.argv[1]);
      client = await kerberos.initializeClient(...args);
      return process.send({});
    }
    process.send({ token: (await client[method](...args)) ?? '', isComplete: client.contextComplete });
  } catch (error) {
    process.send({ error: error.message, isUnloaded: kerberos === undefined });
  }
});`;

export interface GssAnswer {
  /** Base64. */
  token?: string;
  isComplete?: boolean;
  error?: string;
  /** The package is there, but its compiled part or the system's library is not. */
  isUnloaded?: boolean;
}

export function missingPackage(cause: unknown): SinkError {
  return new SinkError('DEPENDENCY_MISSING', 'Kerberos needs the optional npm package "kerberos", which did not load', {
    fix: 'Install libkrb5-dev (Debian) or krb5-devel (Red Hat) and a C++ compiler, then run: npm install kerberos',
    cause,
  });
}

function findPackage(): string {
  try {
    return createRequire(import.meta.url).resolve('kerberos');
  } catch (error) {
    throw missingPackage(error);
  }
}

/**
 * The `kerberos` package, in a process that lives for one handshake. The system's library takes its keytab, ticket
 * cache and krb5.conf from the environment alone. Threads cannot set that, and two logins could not share it.
 */
export class GssProcess {
  private readonly child: ChildProcess;

  constructor(env: Record<string, string>) {
    this.child = spawn(process.execPath, ['--input-type=commonjs', '--eval', HELPER, findPackage()], {
      env: { ...process.env, NODE_OPTIONS: '', ...env },
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    // A failure to start or to send shows in `call`.
    this.child.on('error', () => {});
  }

  /** One call at a time. Never rejects. */
  call(method: 'start' | 'step' | 'wrap' | 'unwrap', ...args: unknown[]): Promise<GssAnswer> {
    return new Promise((resolve) => {
      const settle = (answer: GssAnswer): void => {
        clearTimeout(timer);
        this.child.off('message', settle).off('exit', onExit);
        resolve(answer);
      };
      const onExit = (): void => settle({ error: 'The Kerberos process ended' });
      const timer = setTimeout(() => settle({ error: 'Cannot contact any KDC in time' }), ANSWER_TIMEOUT_MS);
      this.child.on('message', settle).on('exit', onExit);
      if (this.child.connected) this.child.send({ method, args });
      else onExit();
    });
  }

  close(): void {
    this.child.kill('SIGKILL');
  }
}
