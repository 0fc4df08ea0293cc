import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import { nameNodeOrigins, parseOrigins } from '../../../src/storage/hadoop/origins.js';
import { loadHadoopKeys } from '../../../src/storage/hadoop/site-files.js';
import { parseLocation, tableLocation } from '../../../src/storage/location.js';
import { failure } from '../../support/open-storage.js';

const originsOf = (path: string, keys = {}, hasTls = false) =>
  nameNodeOrigins(parseLocation(path), keys, hasTls).join(' ');

const HA = {
  'fs.defaultFS': 'hdfs://ns',
  'dfs.nameservices': 'ns',
  'dfs.ha.namenodes.ns': 'a, b',
  'dfs.namenode.rpc-address.ns.a': 'a.test:8020',
  'dfs.namenode.rpc-address.ns.b': 'b.test:8020',
};

describe("a table's address", () => {
  it('takes a web port as it is, and otherwise tries those of Hadoop 3 and 2', () => {
    assert.equal(originsOf('webhdfs://a.test:14000/t'), 'http://a.test:14000');
    assert.equal(originsOf('swebhdfs://[::1]:1/t'), 'https://[::1]:1');
    assert.equal(originsOf('webhdfs://a.test/t'), 'http://a.test:9870 http://a.test:50070');
    assert.equal(originsOf('hdfs://a.test:9000/t'), 'http://a.test:9870 http://a.test:50070');
    assert.equal(originsOf('hdfs://a.test:9000/t', {}, true), 'https://a.test:9871 https://a.test:50470');
  });

  it('gives every NameNode of a nameservice', () => {
    assert.equal(
      originsOf('hdfs://ns/t', HA),
      'http://a.test:9870 http://a.test:50070 http://b.test:9870 http://b.test:50070',
    );
    const keys = {
      ...HA,
      'dfs.http.policy': 'HTTPS_ONLY',
      'dfs.namenode.https-address.ns.a': '0.0.0.0:1',
      'dfs.namenode.https-address.ns.b': 'web.test:2',
    };
    for (const path of ['hdfs://ns/t', 'hdfs:///t', 'hdfs://b.test/t', 'swebhdfs://ns/t']) {
      assert.equal(originsOf(path, keys), 'https://a.test:1 https://web.test:2', path);
    }
  });

  it("ignores another cluster's site files", () => {
    const keys = { 'fs.defaultFS': 'hdfs://a.test:8020', 'dfs.namenode.http-address': 'a.test:1' };
    assert.equal(originsOf('hdfs://a.test/t', keys), 'http://a.test:1');
    assert.equal(originsOf('hdfs://b.test/t', keys), 'http://b.test:9870 http://b.test:50070');
  });

  it('reads a list of web addresses', () => {
    assert.deepEqual(parseOrigins('a.test:1, https://b.test:2/webhdfs/v1/'), ['http://a.test:1', 'https://b.test:2']);
  });

  it('gives Hive an hdfs:// address when one is known', () => {
    assert.equal(tableLocation({ path: 'webhdfs://ns/t/', hadoopConfig: HA }).uri, 'hdfs://ns/t');
    assert.deepEqual(tableLocation({ path: 'webhdfs://a.test:9870/t' }), { uri: undefined, path: '/t' });
  });

  it('says what is wrong with it', () => {
    for (const [path, shown] of [
      ['s3a://bucket/t', /Use webhdfs/],
      ['http://a.test:9870/webhdfs/v1/t', /Write webhdfs:/],
      ['webhdfs://a.test:9870', /names no folder/],
      ['webhdfs://a.test:port/t', /not a host and port/],
      ['webhdfs://me@a.test/t', /sink\.user/],
      ['file://data/t', /three slashes/],
      ['hdfs:///t', /HADOOP_CONF_DIR/],
    ] as const) {
      assert.throws(() => originsOf(path), failure('CONFIG_INVALID', shown));
    }
    const partial = { 'dfs.ha.namenodes.ns': 'a' };
    assert.throws(() => originsOf('hdfs://ns/t', partial), failure('CONFIG_INVALID', /rpc-address\.ns\.a is not set/));
    assert.throws(() => parseOrigins('http://a.test/t'), failure('CONFIG_INVALID', /sink\.webhdfs/));
  });
});

describe("Hadoop's site files", () => {
  const root = mkdtempSync(join(tmpdir(), 'site-files-'));
  after(() => rmSync(root, { recursive: true }));

  const property = (name: string, value: string) => `<property><name>${name}</name><value>${value}</value></property>`;
  const site = (body: string, encoding = 'UTF-8') =>
    `<?xml version="1.0" encoding="${encoding}"?>\r\n<?xml-stylesheet href="configuration.xsl"?>\r\n` +
    `<configuration xmlns:xi="http://www.w3.org/2001/XInclude">${body}</configuration>\r\n`;
  const load = (files: Record<string, string | Buffer>, hadoopConfig = {}) => {
    const folder = mkdtempSync(join(root, 'conf'));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return loadHadoopKeys({ path: '', hadoopConfDir: folder, hadoopConfig }, { HOST: 'a.test' });
  };

  it('follows includes and variables, and lets later keys win', async () => {
    const includes = '<xi:include href="more.xml"/><xi:include href="none.xml"><xi:fallback/></xi:include>';
    const keys = await load(
      {
        'core-site.xml': site(`${property('a', '1')}${property('b', '1')}<!-- ${property('c', '1')} -->${includes}`),
        'more.xml': site(property(' host ', '\n ${env.HOST}:${env.PORT:-1} ')),
        'hdfs-site.xml': site(property('b', '<![CDATA[<2>]]>') + property('d', '${host}/${a}&amp;${none}')),
      },
      { a: '3' },
    );
    assert.deepEqual(keys, { a: '3', b: '<2>', host: 'a.test:1', d: 'a.test:1/3&${none}' });
  });

  it('reads them as editors save them', async () => {
    const body = property('a', 'é');
    const utf16 = Buffer.from(`\ufeff${site(body, 'UTF-16')}`, 'utf16le');
    for (const saved of [
      `\ufeff${site(body)}`,
      utf16,
      Buffer.from(utf16).swap16(),
      Buffer.from(site(body, 'ISO-8859-1'), 'latin1'),
    ]) {
      assert.deepEqual(await load({ 'core-site.xml': saved }), { a: 'é' });
    }
  });

  it('names a folder or file that it cannot use, and ends on circles', async () => {
    await assert.rejects(load({}), failure('CONFIG_INVALID', /has no core-site.xml/));
    await assert.rejects(
      load({ 'hdfs-site.xml': '<configuration>' }),
      failure('CONFIG_INVALID', /hdfs-site.xml.*line 1/),
    );
    const circle = site('<xi:include href="core-site.xml"/>');
    await assert.rejects(load({ 'core-site.xml': circle }), failure('CONFIG_INVALID', /includes itself/));
    assert.match(String((await load({ 'core-site.xml': site(property('a', '${a}${a}')) })).a), /^(\$\{a\})+$/);
  });
});
