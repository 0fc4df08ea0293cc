import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { HDFS_URL, needs, uniqueHdfsPath, WEBHDFS_URL } from '../../support/cluster.js';
import { failure, openSink } from '../../support/open-storage.js';
import { namesIn, put, storageContract, textOf } from '../../support/storage-contract.js';

const httpUrl = (path: string) => path.replace(/^webhdfs:\/\/([^/]+)/, 'http://$1/webhdfs/v1');

async function asSuperuser(method: string, path: string, query: string) {
  const response = await fetch(`${httpUrl(path)}?${query}&user.name=hdfs`, { method });
  const text = await response.text();
  assert.equal(response.status, 200, text);
  return text && JSON.parse(text);
}

const statusOf = async (path: string) => (await asSuperuser('GET', path, 'op=GETFILESTATUS')).FileStatus;

describe('WebHDFS', needs('hdfs'), () => {
  // Not the superuser, for whom HDFS skips checks and words some errors differently.
  const open = async (keys = {}) => {
    const path = uniqueHdfsPath('storage');
    await asSuperuser('PUT', path, 'op=MKDIRS&permission=777');
    return { path, storage: await openSink({ path, user: 'alice', ...keys }) };
  };

  storageContract(async () => (await open()).storage);

  it('sets the owner, permissions, replication and block size', async () => {
    const { path, storage } = await open({
      filePermission: 660,
      folderPermission: '770',
      replication: 2,
      blockSize: '2MB',
    });
    await Promise.all([put(storage, 'file'), storage.makeFolder('dt=1/hour=2')]);
    const { owner, permission, replication, blockSize } = await statusOf(`${path}/file`);
    assert.deepEqual([owner, permission, replication, blockSize], ['alice', '660', 2, 2 << 20]);
    for (const folder of ['dt=1', 'dt=1/hour=2']) assert.equal((await statusOf(`${path}/${folder}`)).permission, '770');
  });

  it("takes the user, umask and replication from Hadoop's keys", async () => {
    const hadoopConfig = { 'hadoop.user.name': 'bob', 'fs.permissions.umask-mode': '027', 'dfs.replication': 2 };
    const { path, storage } = await open({ user: undefined, hadoopConfig });
    await put(storage, 'file');
    const { owner, permission, replication } = await statusOf(`${path}/file`);
    assert.deepEqual([owner, permission, replication], ['bob', '640', 2]);
  });

  it('names a denied path, its user and the fix', async () => {
    const { path, storage } = await open();
    await put(storage, 'file');
    await asSuperuser('PUT', path, 'op=SETPERMISSION&permission=755');
    const denied = failure('STORAGE_DENIED', /storage_\w+\/\w+: .*user=alice.*sink\.user/s);
    await assert.rejects(put(storage, 'new'), denied);
    await assert.rejects(storage.makeFolder('new'), denied);
    await assert.rejects(storage.rename('file', 'new'), denied);
    await assert.rejects(storage.remove('file'), denied);
  });

  it('reports a quota, in an upload and in a rename', async () => {
    const { path, storage } = await open();
    await Promise.all([put(storage, 'file'), storage.makeFolder('small')]);
    await asSuperuser('PUT', `${path}/small`, 'op=SETQUOTA&storagespacequota=1');
    await assert.rejects(put(storage, 'small/new'), failure('STORAGE_QUOTA'));
    await assert.rejects(storage.rename('file', 'small/file'), failure('STORAGE_QUOTA'));
  });

  it('says that a name is too long', async () => {
    const { storage } = await open();
    await assert.rejects(storage.makeFolder('x'.repeat(256)), failure('STORAGE_FAILED', /255 bytes/));
  });

  it('drains more open uploads than it has turns, then finishes them', async () => {
    const { storage } = await open();
    const uploads = Array.from({ length: 40 }, (_, index) => storage.create(`many/${index}`));
    for (const upload of uploads) upload.write(Buffer.from('head,'));
    await Promise.all(uploads.map((upload) => upload.drain()));
    for (const upload of uploads) upload.write(Buffer.from('tail'));
    await Promise.all(uploads.map((upload) => upload.finish()));
    assert.equal((await namesIn(storage, 'many'))?.length, 40);
    assert.equal(await textOf(storage, 'many/39'), 'head,tail');
  });

  it('reaches an hdfs:// path through sink.webhdfs', async () => {
    const { path, storage } = await open();
    await put(storage, 'file');
    const webhdfs = WEBHDFS_URL.replace('webhdfs:', 'http:');
    const other = await openSink({ path: path.replace(WEBHDFS_URL, 'hdfs://elsewhere'), webhdfs });
    assert.equal(await textOf(other, 'file'), 'file');
  });

  it('says so when given the RPC port, or TLS where there is none', { skip: !HDFS_URL }, async () => {
    for (const url of [HDFS_URL.replace('hdfs:', 'webhdfs:'), `s${WEBHDFS_URL}`]) {
      const storage = await openSink({ path: `${url}/table` });
      await assert.rejects(storage.stat(''), failure('STORAGE_FAILED', /web port \(9870/));
    }
  });
});
