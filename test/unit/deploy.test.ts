import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { parse, parseAllDocuments } from 'yaml';
import { loadConnector } from '../../src/index.js';
import { ROOT, writeJob } from '../support/cli.js';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

describe('docker-compose.yml', () => {
  const { services } = parse(read('docker-compose.yml'), { merge: true });

  it("runs a valid job against the file's own services", async () => {
    const { command, environment, volumes, ports } = services['sink-1'];
    const [folder, mount] = volumes[0].split(':');
    const file = join(ROOT, join('/app', command[1]).replace(mount, folder));
    const { source, sink, http } = await loadConnector(file, { env: environment });
    assert.ok(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS.includes(`://${source.brokers},`));
    assert.ok(services.topic.command.includes(`--topic ${source.topics} `));
    assert.ok(sink.path.startsWith(`${services.namenode.environment['CORE-SITE.XML_fs.defaultFS']}/`));
    assert.equal(http, `0.0.0.0:${ports[0].split(':')[2]}`);
  });

  it('publishes ports on loopback only', () => {
    const ports = Object.values<{ ports?: string[] }>(services).flatMap(({ ports = [] }) => ports);
    assert.ok(ports.length > 0);
    for (const port of ports) assert.match(port, /^127\.0\.0\.1:\d+:\d+$/);
  });
});

describe('the Kubernetes manifest', () => {
  it('runs a valid job that answers where the probes ask', async () => {
    const [config, deployment] = parseAllDocuments(read('deploy/kubernetes.yaml')).map((each) => each.toJS());
    const [{ args, env, ports, volumeMounts }] = deployment.spec.template.spec.containers;
    const text = config.data[args[1].replace(`${volumeMounts[0].mountPath}/`, '')];
    const secrets = Object.fromEntries(env.map(({ name }: { name: string }) => [name, 'a-secret']));
    assert.equal((await loadConnector(writeJob(text), { env: secrets })).http, `0.0.0.0:${ports[0].containerPort}`);
  });
});

describe('the Dockerfile', () => {
  it('copies only what exists and is in the build context', () => {
    const allowed = read('.dockerignore').split('\n');
    const lines = [...read('Dockerfile').matchAll(/^COPY (?!--from)(.+) \S+$/gm)];
    assert.ok(lines.length > 0);
    for (const path of lines.flatMap(([, sources]) => sources.split(' ')))
      assert.ok(existsSync(join(ROOT, path)) && allowed.includes(`!${path}`), path);
  });
});

describe('package-lock.json', () => {
  it("names no registry, so that each user's own is used", () => {
    assert.doesNotMatch(read('package-lock.json'), /"resolved":/);
  });
});
