import assert from 'node:assert/strict';
import { it } from 'node:test';
import { refuseDangerousOverwrite } from '../../../src/commit/overwrite-guard.js';
import { failure } from '../../support/open-storage.js';

const judge = (uri: string) =>
  refuseDangerousOverwrite({ uri, list: async () => [] } as never, (_what, work) => work());

it('refuses to overwrite a folder that holds many tables or a home, by its name alone', async () => {
  const paths = ['', '/', '/data', '/data/', '/user/etl', '/home/etl', '/user/hive/warehouse', '/lake/sales.db'];
  for (const path of [...paths, '/warehouse/tablespace/external/hive']) {
    for (const root of ['webhdfs://namenode:9870', 'file://'])
      await assert.rejects(judge(root + path), failure('REFUSED', /no single table's folder/), root + path);
  }
});

it("lets a table's own folder be overwritten", async () => {
  for (const path of ['/warehouse/orders', '/user/etl/orders', '/lake/sales.db/orders'])
    await assert.doesNotReject(judge(`webhdfs://namenode:9870${path}`));
});
