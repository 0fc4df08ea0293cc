import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { describeError } from '../../../src/base/errors.js';
import { silentLogger } from '../../../src/base/runtime.js';
import { createWorkspace } from '../../../tools/cluster/cluster.js';
import { type HaHdfs, NAMESERVICE, startHaHdfs } from '../../../tools/cluster/hdfs-ha.js';
import { type HdfsSecurity, secureHdfs } from '../../../tools/cluster/hdfs-security.js';
import { type Kdc, startKdc } from '../../../tools/cluster/kdc.js';
import { runCommand } from '../../../tools/cluster/server.js';
import { until } from '../../support/cli.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { patiently, startHdfsJob } from '../../support/hdfs-job.js';
import { failure, openSink } from '../../support/open-storage.js';
import { namesIn, put, textOf } from '../../support/storage-contract.js';

const LIFE_S = 10;

describe('HDFS with Kerberos and TLS', needs('java', 'kerberos', 'openssl', 'curl'), () => {
  const workspace = createWorkspace();
  const newPath = () => `hdfs://${NAMESERVICE}/tests/${uniqueName()}`;
  let kdc: Kdc;
  let security: HdfsSecurity;
  let hdfs: HaHdfs;
  let alice: { principal: string; keytab: string; config: string };
  const keysWith = (keys = {}) => ({
    path: newPath(),
    hadoopConfDir: hdfs.confFolder,
    tls: { ca: security.ca },
    kerberos: alice,
    ...keys,
  });
  const open = (keys = {}, log = silentLogger) => openSink(keysWith(keys), log);

  before(async () => {
    kdc = await startKdc({ folder: join(workspace.folder, 'kdc') });
    alice = { ...(await kdc.addPrincipal('alice')), config: kdc.config };
    security = await secureHdfs(kdc, workspace.folder);
    const site = {
      'dfs.namenode.delegation.token.max-lifetime': LIFE_S * 1000,
      'dfs.namenode.delegation.token.renew-interval': LIFE_S * 1000,
    };
    hdfs = await startHaHdfs({ folder: workspace.folder, security, site });
    const kerberos = { ...security.superuser, config: kdc.config };
    const root = await open({ path: `hdfs://${NAMESERVICE}/tests`, kerberos, folderPermission: 777 });
    await patiently(() => root.makeFolder(''));
    await patiently(() => put(root, uniqueName()));
  });
  after(() => workspace.stop());

  async function roundTrip(keys: object) {
    const storage = await open(keys);
    await storage.makeFolder('');
    await put(storage, 'ts=03%3A00/file', 'text');
    assert.equal(await storage.rename('ts=03%3A00/file', 'moved'), true);
    assert.deepEqual(await namesIn(storage, ''), ['moved', 'ts=03%3A00']);
    assert.equal(await textOf(storage, 'moved'), 'text');
    return storage;
  }

  it('writes as the principal of a keytab or of a ticket cache', async () => {
    const { uri } = await roundTrip({});
    const kerberos = { ticketCache: await kdc.kinit(await kdc.addPrincipal('bob')), config: kdc.config };
    await roundTrip({ kerberos });
    await assert.rejects(put(await open({ path: uri, kerberos }), 'new'), failure('STORAGE_DENIED', /user=bob.*alice/));
  });

  it("logs in with ChunJun's keys, and through HttpFS", async () => {
    const hadoopConfig = {
      principal: alice.principal,
      principalFile: alice.keytab,
      'java.security.krb5.conf': kdc.config,
    };
    await roundTrip({ kerberos: undefined, hadoopConfig });
    await roundTrip({ webhdfs: hdfs.httpFsOrigin });
  });

  it('checks the certificate of a swebhdfs:// address', async () => {
    const path = `${hdfs.origins[0].replace('https', 'swebhdfs')}/tests/${uniqueName()}`;
    await roundTrip({ path, hadoopConfDir: undefined });
    const refused = async (keys: object, expected: (error: unknown) => true) =>
      assert.rejects((await open(keys)).stat(''), expected);
    await refused({ path, tls: undefined }, failure('AUTH_FAILED', /sink\.tls\.ca/));
    await refused({ path: path.replace('localhost', '127.0.0.1') }, failure('AUTH_FAILED', /does not match/));
    await refused({ path: path.slice(1) }, failure('STORAGE_FAILED', /swebhdfs:\/\/ for TLS/));
  });

  it('says to log in when there is no ticket', async () => {
    const storage = await open({ kerberos: { config: kdc.config, ticketCache: `FILE:${workspace.folder}/none` } });
    await assert.rejects(storage.stat(''), failure('AUTH_FAILED', /Run kinit/));
  });

  describe('for longer than tickets and tokens last', { concurrency: true }, () => {
    it('uses a token that it is given, and never shows it', async () => {
      const url = `${hdfs.origins[0]}/webhdfs/v1/?op=GETDELEGATIONTOKEN`;
      const args = ['-sS', '--noproxy', '*', '--negotiate', '-u', ':', '--cacert', security.ca, url];
      const env = { KRB5_CONFIG: kdc.config, KRB5CCNAME: await kdc.kinit(alice) };
      const delegationToken = JSON.parse(await runCommand({ program: 'curl', args, env }, workspace.folder)).Token
        .urlString;
      const storage = await roundTrip({ kerberos: undefined, delegationToken });
      const error = await until(
        'it expires',
        () =>
          storage.stat('').then(
            () => undefined,
            (error) => error,
          ),
        LIFE_S * 3000,
      );
      failure('AUTH_FAILED', /current sink\.delegationToken/)(error);
      assert.ok(!describeError(error).includes(delegationToken));
    });

    it('finishes an upload that outlives its token, or fails it as a passing fault', async () => {
      const storage = await open({ blockSize: '1MB' });
      const upload = storage.create('slow');
      upload.write(Buffer.alloc(100));
      await upload.drain();
      const expiresAt = Date.now() + LIFE_S * 1000;
      await until('the token has expired', () => Date.now() > expiresAt);
      upload.write(Buffer.alloc(1_500_000));
      await upload
        .finish()
        .then(
          async () => assert.equal((await storage.stat('slow'))?.length, 1_500_100),
          failure('STORAGE_UNAVAILABLE'),
        );
    });

    it("runs a job on threads past its ticket's renewal limit", async () => {
      const brief = await kdc.addPrincipal('brief', `-maxlife "${LIFE_S / 2} sec" -maxrenewlife "${LIFE_S} sec"`);
      const sink = keysWith({ kerberos: { ...brief, config: kdc.config } });
      const job = startHdfsJob(sink, await open({ path: sink.path }));
      job.addDay();
      job.addDay();
      await job.sealed();
      for (const limit = Date.now() + LIFE_S * 1000; Date.now() <= limit; ) {
        const pause = Date.now() + LIFE_S * 250;
        await until('some time has passed', () => Date.now() > pause);
        job.addDay();
        await job.sealed();
      }
      await job.finish();
      assert.doesNotMatch(job.cli.stderr, /delegation=[\w-]|Cannot log in/);
      const logins = readFileSync(kdc.server.logFile, 'utf8').match(/AS_REQ.*ISSUE.* brief@/g) ?? [];
      assert.ok(logins.length > 2);
    });
  });

  it('goes on after a failover', async () => {
    const storage = await roundTrip({});
    await hdfs.nameNodes[0].kill();
    await hdfs.make(1, 'Active');
    await patiently(() => put(storage, uniqueName()));
    assert.equal(await textOf(storage, 'moved'), 'text');
  });

  it('waits for a KDC that is down, and meanwhile uses the token that it has', async () => {
    const storage = await roundTrip({});
    await kdc.server.kill();
    assert.deepEqual(await namesIn(storage, ''), ['moved', 'ts=03%3A00']);
    await assert.rejects((await open()).stat(''), failure('STORAGE_UNAVAILABLE', /Cannot contact any KDC/));
  });
});
