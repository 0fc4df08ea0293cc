import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cp, mkdir, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { promisify } from 'node:util';
import { type GssTarget, withGssClient } from '../../../src/auth/gssapi.js';
import type { KerberosSettings } from '../../../src/config/schema/kerberos.js';
import { createWorkspace } from '../../../tools/cluster/cluster.js';
import { type Kdc, startKdc } from '../../../tools/cluster/kdc.js';
import { needs } from '../../support/cluster.js';
import { failure } from '../../support/open-storage.js';

const TARGET: GssTarget = { service: 'HTTP', host: 'localhost', unavailable: 'STORAGE_UNAVAILABLE' };

describe('GSSAPI', needs('kerberos'), () => {
  const workspace = createWorkspace();
  let kdc: Kdc;
  let alice: { principal: string; keytab: string };

  before(async () => {
    kdc = await startKdc(workspace);
    alice = await kdc.addPrincipal('alice');
    process.env.KRB5_KTNAME = (await kdc.addPrincipal('HTTP/localhost')).keytab;
    process.env.KRB5_CONFIG = kdc.config;
    process.env.KRB5RCACHETYPE = 'none';
  });
  after(() => workspace.stop());

  /** Who the server takes us for, after each has proved itself to the other. */
  const logIn = (settings: KerberosSettings, target = TARGET) =>
    withGssClient({ config: kdc.config, ...settings }, target, async (client) => {
      const server = await createRequire(import.meta.url)('kerberos').initializeServer('HTTP@localhost');
      await server.step((await client.step()).toString('base64'));
      assert.equal(client.isComplete, false);
      await client.step(Buffer.from(server.response, 'base64'));
      assert.equal(client.isComplete, true);
      return server.username;
    });

  it('logs in from keytabs and a ticket cache, as different users at once', async () => {
    const bob = await kdc.addPrincipal('bob');
    const ticketCache = await kdc.kinit(bob);
    const logins = [alice, { keytab: bob.keytab }, { ...alice, principal: 'alice' }, { ticketCache }];
    const names = await Promise.all(logins.map((settings) => logIn(settings)));
    assert.deepEqual(names, [alice.principal, bob.principal, alice.principal, bob.principal]);
  });

  it('says what is wrong with a login', async () => {
    const refused = (settings: KerberosSettings, shown: RegExp, target = TARGET) =>
      assert.rejects(logIn(settings, target), failure('AUTH_FAILED', shown));
    await refused({ ticketCache: `FILE:${workspace.folder}/none` }, /failed: No Kerberos credentials.*Run kinit/s);
    await refused({ ...alice, principal: 'carol' }, /keytab has no key for carol@SINK.TEST.*klist -k/s);
    await refused({ keytab: join(workspace.folder, 'none') }, /none: Kerberos cannot read this file/);
    await refused(alice, /kafka\/localhost@SINK.TEST not found.*host in its principal/s, {
      ...TARGET,
      service: 'kafka',
    });
  });

  it('says what to install when the package is absent or was not compiled', async () => {
    const root = join(workspace.folder, 'install');
    for (const file of ['auth/gssapi.ts', 'auth/gss-process.ts', 'base/errors.ts']) {
      await cp(new URL(`../../../src/${file}`, import.meta.url), join(root, file));
    }
    await writeFile(join(root, 'package.json'), '{"type":"module"}');
    const script = `import { withGssClient } from '${root}/auth/gssapi.ts';
      await withGssClient({}, ${JSON.stringify(TARGET)}, () => {}).catch((error) => console.log(error.code, error.fix));`;
    const shown = async () =>
      (await promisify(execFile)(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script])).stdout;
    assert.match(await shown(), /^DEPENDENCY_MISSING Install libkrb5-dev.*npm install kerberos/);
    await mkdir(join(root, 'node_modules/kerberos'), { recursive: true });
    await writeFile(join(root, 'node_modules/kerberos/index.js'), "require('./build/Release/kerberos.node')");
    assert.match(await shown(), /^DEPENDENCY_MISSING/);
  });

  it('takes a KDC that is down for a passing fault', async () => {
    await kdc.server.kill();
    await assert.rejects(logIn(alice), failure('STORAGE_UNAVAILABLE', /Cannot contact any KDC/));
  });
});
