import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { createWorkspace } from '../../../tools/cluster/cluster.js';
import { type HaHdfs, NAMESERVICE, startHaHdfs } from '../../../tools/cluster/hdfs-ha.js';
import { needs, uniqueName } from '../../support/cluster.js';
import { patiently, startHdfsJob } from '../../support/hdfs-job.js';
import { proxyTo, serveHttp } from '../../support/http-server.js';
import { failure, openSink } from '../../support/open-storage.js';
import { namesIn, put, storageContract, textOf } from '../../support/storage-contract.js';

describe('HDFS with two NameNodes', needs('java'), () => {
  const workspace = createWorkspace();
  const newPath = () => `hdfs://${NAMESERVICE}/tests/${uniqueName()}`;
  let hdfs: HaHdfs;
  const open = (keys = {}) => openSink({ path: newPath(), user: 'alice', hadoopConfDir: hdfs.confFolder, ...keys });

  before(async () => {
    // Listings come three names to a page.
    hdfs = await startHaHdfs({ folder: workspace.folder, site: { 'dfs.ls.limit': 3 } });
    const root = await open({ path: `hdfs://${NAMESERVICE}/tests`, user: 'hdfs', folderPermission: 777 });
    await patiently(() => root.makeFolder(''));
    await patiently(() => put(root, uniqueName()));
  });
  after(() => workspace.stop());

  describe('by its nameservice', { concurrency: true }, () => storageContract(open));
  describe('through HttpFS', { concurrency: true }, () => storageContract(() => open({ webhdfs: hdfs.httpFsOrigin })));

  it("finds the cluster from inline keys, the default file system or a standby's RPC address", async () => {
    const path = newPath();
    await put(await open({ path }), 'file');
    const standby = hdfs.site[`dfs.namenode.rpc-address.${NAMESERVICE}.nn1`];
    for (const keys of [
      { path, hadoopConfDir: undefined, hadoopConfig: hdfs.site },
      { path: path.replace(NAMESERVICE, '') },
      { path: path.replace(NAMESERVICE, String(standby)) },
      { path: path.replace('hdfs:', 'webhdfs:') },
    ]) {
      assert.equal(await textOf(await open(keys), 'file'), 'file', keys.path);
    }
  });

  it("falls back on Hadoop 2's port", { skip: process.platform !== 'linux' }, async (t) => {
    // Another loopback address, on which both standard ports are ours.
    await serveHttp(t, (incoming) => incoming.socket.destroy(), '127.0.0.2', 9870);
    await serveHttp(t, proxyTo(hdfs.origins[0]), '127.0.0.2', 50070);
    const storage = await open({ path: newPath().replace(NAMESERVICE, '127.0.0.2:8020'), hadoopConfDir: undefined });
    await put(storage, 'file');
    assert.deepEqual(await namesIn(storage, ''), ['file']);
  });

  it('sets permissions and replication through HttpFS, and gets its errors right', async () => {
    const path = newPath();
    const webhdfs = hdfs.httpFsOrigin;
    const storage = await open({ path, webhdfs, filePermission: 640, replication: 2 });
    await Promise.all([put(storage, 'file'), storage.makeFolder('small')]);
    const ask = (rest: string, method = 'GET') =>
      fetch(`${path.replace(`hdfs://${NAMESERVICE}`, `${hdfs.origins[0]}/webhdfs/v1`)}/${rest}&user.name=hdfs`, {
        method,
      });
    const { owner, permission, replication } = (await (await ask('file?op=GETFILESTATUS')).json()).FileStatus;
    assert.deepEqual([owner, permission, replication], ['alice', '640', 2]);

    const stranger = await open({ path, webhdfs, user: 'bob' });
    await assert.rejects(put(stranger, 'new'), failure('STORAGE_DENIED', /user=bob.*Let this user write/s));
    await assert.rejects(stranger.rename('file', 'new'), failure('STORAGE_DENIED', /user=bob/));
    await assert.rejects(stranger.read('file'), failure('STORAGE_DENIED', /user=bob.*Let this user read/s));
    await assert.rejects(storage.makeFolder('x'.repeat(256)), failure('STORAGE_FAILED', /255 bytes/));
    await ask('small?op=SETQUOTA&storagespacequota=1', 'PUT');
    await assert.rejects(put(storage, 'small/new'), failure('STORAGE_QUOTA'));
    await assert.rejects(storage.rename('file', 'small/file'), failure('STORAGE_QUOTA'));
  });

  it('never reads from an observer, which is behind', async () => {
    await assert.rejects(
      (await open({ webhdfs: hdfs.origins[1] })).stat(''),
      failure('STORAGE_UNAVAILABLE', /No NameNode is active/),
    );
    await hdfs.make(1, 'Observer');
    const path = newPath();
    await put(await open({ path }), 'file');
    const stale = await fetch(
      `${hdfs.origins[1]}/webhdfs/v1${new URL(path).pathname}?op=GETFILESTATUS&user.name=alice`,
    );
    assert.equal(stale.status, 404);
    assert.deepEqual(await namesIn(await open({ path, webhdfs: hdfs.origins.toReversed().join() }), ''), ['file']);
    await hdfs.make(1, 'Standby');
  });

  it('carries an upload, a rename and a whole job through the crash of the active one', async (t) => {
    const path = newPath();
    const job = startHdfsJob({ path, user: 'alice' }, await open({ path }), {
      env: { HADOOP_CONF_DIR: hdfs.confFolder },
    });
    job.addDay();
    job.addDay();
    await job.sealed();

    // The rename takes effect, and its answer is lost only once the other NameNode would refuse it.
    const crashing = proxyTo(hdfs.origins[0], async (target) => {
      if (!target.includes('op=RENAME')) return false;
      await hdfs.nameNodes[0].kill();
      job.addDay();
      await assert.rejects(
        (await open()).stat(''),
        failure('STORAGE_UNAVAILABLE', /No NameNode is active.*ECONNREFUSED/),
      );
      await hdfs.make(1, 'Active');
      return true;
    });
    const storage = await open({ webhdfs: `${await serveHttp(t, crashing)},${hdfs.origins[1]}`, blockSize: '1MB' });
    await put(storage, 'before', 'moved');
    const halves = [1, 2].map((value) => Buffer.alloc(1_500_000, value));
    const upload = storage.create('large');
    upload.write(halves[0]);
    await upload.drain();
    job.addDay();

    await assert.rejects(storage.rename('before', 'after'), failure('STORAGE_UNAVAILABLE'));
    upload.write(halves[1]);
    await upload.finish();
    assert.ok((await storage.read('large'))?.equals(Buffer.concat(halves)));
    assert.deepEqual(await namesIn(storage, ''), ['after', 'large']);
    assert.equal(await textOf(storage, 'after'), 'moved');
    job.addDay();
    await job.sealed();
    await job.finish();
  });

  it('says that the DataNode cannot be reached', async () => {
    const storage = await open();
    await put(storage, 'file');
    await hdfs.dataNode.kill();
    const unreachable = failure('STORAGE_UNAVAILABLE', /the DataNode at http:\/\/localhost:\d+ \([^)]*\)\n.*HttpFS/);
    await assert.rejects(put(storage, 'new'), unreachable);
    await assert.rejects(storage.read('file'), unreachable);
  });

  it('waits in safe mode, and still lists', async () => {
    const storage = await open();
    await storage.makeFolder('folder');
    await hdfs.admin('-fs', `hdfs://${hdfs.site[`dfs.namenode.rpc-address.${NAMESERVICE}.nn1`]}`, '-safemode', 'enter');
    const waiting = failure('STORAGE_UNAVAILABLE', /safe mode.*dfsadmin -safemode/s);
    await assert.rejects(storage.makeFolder('new'), waiting);
    await assert.rejects(storage.rename('folder', 'new'), waiting);
    await assert.rejects((await open({ webhdfs: hdfs.httpFsOrigin })).makeFolder('new'), waiting);
    assert.deepEqual(await namesIn(await open({ path: storage.uri }), ''), ['folder']);
  });
});
