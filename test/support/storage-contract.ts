import assert from 'node:assert/strict';
import { it } from 'node:test';
import { hasCode } from '../../src/base/errors.js';
import type { Storage } from '../../src/storage/storage.js';

export async function put(storage: Storage, path: string, content: string | Uint8Array = path): Promise<void> {
  const upload = storage.create(path);
  upload.write(typeof content === 'string' ? Buffer.from(content) : content);
  await upload.finish();
}

export async function textOf(storage: Storage, path: string): Promise<string | undefined> {
  return (await storage.read(path))?.toString();
}

export async function namesIn(storage: Storage, path: string): Promise<string[] | undefined> {
  return (await storage.list(path))?.map((status) => status.name);
}

const ODD_NAMES = ['ts=03%3A00', 'a+b', 'two words', 'k=v=w', 'größe=日本😀', '100%', 'q?x&y#z', "s;t,'u'[0]{1}"];

/** What every Storage must do. Call it inside a `describe`. `open` gives a storage whose root is new each time. */
export function storageContract(open: () => Storage | Promise<Storage>): void {
  const test = (name: string, body: (storage: Storage) => Promise<void>): void => {
    it(name, async () => {
      const storage = await open();
      await body(storage).finally(() => storage.close());
    });
  };

  test('writes a file under new parents, and reads, stats and lists it', async (storage) => {
    await put(storage, 'a/b/file', 'hello');
    assert.equal(await textOf(storage, 'a/b/file'), 'hello');
    const status = await storage.stat('a/b/file');
    assert.deepEqual({ ...status, modifiedAt: 0 }, { name: 'file', isFolder: false, length: 5, modifiedAt: 0 });
    assert.ok(Number.isInteger(status?.modifiedAt));
    assert.deepEqual(await storage.list('a/b'), [status]);
    assert.equal((await storage.stat('a/b'))?.isFolder, true);
    assert.deepEqual(await namesIn(storage, ''), ['a']);
  });

  test('writes an empty file', async (storage) => {
    await storage.create('empty').finish();
    assert.equal((await storage.stat('empty'))?.length, 0);
    assert.equal(await textOf(storage, 'empty'), '');
  });

  test('streams chunks in order, with and without draining', async (storage) => {
    const sizes = [4, 700_000, 0, 700_000, 1, 1_200_000, 90];
    const chunks = sizes.map((size, index) => new Uint8Array(size + 2).fill(index + 1).subarray(1, size + 1));
    const upload = storage.create('large');
    for (const [index, chunk] of chunks.entries()) {
      upload.write(chunk);
      if (index % 4 === 0) await upload.drain();
      else await Promise.resolve();
    }
    await upload.finish();
    assert.ok((await storage.read('large'))?.equals(Buffer.concat(chunks)));
  });

  test('reads ranges, and cuts them at the end of the file', async (storage) => {
    await put(storage, 'digits', '0123456789');
    const read = async (offset: number, length: number) =>
      (await storage.read('digits', { offset, length }))?.toString();
    assert.equal(await read(0, 3), '012');
    assert.equal(await read(4, 2), '45');
    assert.equal(await read(7, 50), '789');
    assert.equal(await read(3, 0), '');
    assert.equal(await read(10, 5), '');
    assert.equal(await read(11, 5), '');
  });

  test('gives undefined for what is missing', async (storage) => {
    await put(storage, 'file');
    for (const path of ['nothing', 'no/thing', 'file/inside']) {
      assert.equal(await storage.read(path), undefined, path);
      assert.equal(await storage.stat(path), undefined, path);
      assert.equal(await storage.list(path), undefined, path);
    }
  });

  test('never overwrites', async (storage) => {
    await put(storage, 'file', 'first');
    await assert.rejects(put(storage, 'file', 'second'), (error) => hasCode(error, 'STORAGE_FAILED'));
    assert.equal(await textOf(storage, 'file'), 'first');
  });

  test('does not finish an aborted upload', async (storage) => {
    const upload = storage.create('abandoned');
    upload.write(Buffer.from('some'));
    await upload.drain();
    upload.abort();
    await assert.rejects(upload.finish());
  });

  test('lists by name, hidden names too', async (storage) => {
    const names = ['.data', '10', '9', 'B', '_SUCCESS', 'a', 'é'];
    await Promise.all(names.toReversed().map((name) => storage.makeFolder(`folder/${name}`)));
    assert.deepEqual(await namesIn(storage, 'folder'), names);
    assert.deepEqual(await storage.list('folder/a'), []);
  });

  test('renames a file', async (storage) => {
    await Promise.all([put(storage, 'from/file', 'moved'), storage.makeFolder('to')]);
    assert.equal(await storage.rename('from/file', 'to/new'), true);
    assert.equal(await storage.stat('from/file'), undefined);
    assert.equal(await textOf(storage, 'to/new'), 'moved');
  });

  test('refuses a rename, and changes nothing', async (storage) => {
    await Promise.all([put(storage, 'first', 'a'), put(storage, 'b'), storage.makeFolder('folder')]);
    assert.equal(await storage.rename('first', 'a'), true);
    assert.equal(await storage.rename('missing', 'c'), false, 'no source');
    assert.equal(await storage.rename('a', 'missing/a'), false, 'no parent');
    assert.equal(await storage.rename('a', 'b/a'), false, 'the parent is a file');
    assert.equal(await storage.rename('a', 'b'), false, 'the target is a file');
    assert.equal(await storage.rename('a', 'folder'), false, 'the target is a folder');
    assert.equal(await storage.rename('a', 'a'), false, 'the target is the source');
    assert.deepEqual(await namesIn(storage, ''), ['a', 'b', 'folder']);
    assert.deepEqual([await textOf(storage, 'a'), await textOf(storage, 'b')], ['a', 'b']);
  });

  test('lets exactly one of several rivals rename to a name', async (storage) => {
    const rivals = ['r0', 'r1', 'r2', 'r3', 'r4', 'r5'];
    await Promise.all(rivals.map((name) => put(storage, name)));
    const won = await Promise.all(rivals.map((name) => storage.rename(name, 'turn')));
    assert.equal(won.filter(Boolean).length, 1);
    assert.equal(await textOf(storage, 'turn'), rivals[won.indexOf(true)]);
    assert.deepEqual(await namesIn(storage, ''), [...rivals.filter((_, index) => !won[index]), 'turn']);
  });

  test('makes a folder twice, and removes trees, files and nothing', async (storage) => {
    await storage.makeFolder('tree/branch');
    await Promise.all([put(storage, 'tree/branch/leaf'), put(storage, 'file'), put(storage, 'kept')]);
    await storage.makeFolder('tree/branch');
    assert.deepEqual(await namesIn(storage, 'tree/branch'), ['leaf']);
    for (const path of ['tree', 'file', 'nothing']) await storage.remove(path);
    assert.deepEqual(await namesIn(storage, ''), ['kept']);
    assert.equal(await storage.rename('kept', 'tree/branch/late'), false);
  });

  test('removes only an empty folder if asked so', async (storage) => {
    await Promise.all([storage.makeFolder('empty'), put(storage, 'full/file'), put(storage, 'file')]);
    for (const path of ['empty', 'full', 'file', 'nothing']) await storage.removeIfEmpty(path);
    assert.deepEqual(await namesIn(storage, ''), ['file', 'full']);
  });

  test('keeps odd names as they are', async (storage) => {
    const exercise = async (name: string) => {
      await put(storage, `${name}/${name}`, name);
      assert.deepEqual(await namesIn(storage, name), [name]);
      assert.equal(await storage.rename(`${name}/${name}`, `${name}/${name}.2`), true, name);
      assert.equal((await storage.stat(`${name}/${name}.2`))?.name, `${name}.2`);
      assert.equal(await textOf(storage, `${name}/${name}.2`), name);
    };
    await Promise.all(ODD_NAMES.map(exercise));
    assert.deepEqual(await namesIn(storage, ''), ODD_NAMES.toSorted());
    await Promise.all(ODD_NAMES.map((name) => storage.remove(name)));
    assert.deepEqual(await namesIn(storage, ''), []);
  });
}
