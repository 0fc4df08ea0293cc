// `node --import tsx tools/cluster/upload-times.ts`: times small uploads with HDFS's own close delay and a short one.
import { silentLogger } from '../../src/base/runtime.js';
import { openStorage } from '../../src/storage/open.js';
import { startCluster } from './cluster.js';
import { QUICK_CLOSE } from './hdfs.js';

const UPLOADS = 60;
const CONTENT = Buffer.alloc(10_000);

async function measure(site: typeof QUICK_CLOSE): Promise<object> {
  const { hdfs, stop } = await startCluster(['hdfs'], { stock: true, hdfs: { site } });
  const storage = await openStorage({ path: `${hdfs.webhdfsUrl}/uploads` }, { log: silentLogger });
  const timed = async (name: string): Promise<number> => {
    const start = performance.now();
    const upload = storage.create(name);
    upload.write(CONTENT);
    await upload.finish();
    return Math.round(performance.now() - start);
  };
  await Promise.all(Array.from({ length: 10 }, (_, index) => timed(`warm-${index}`)));
  const times: number[] = [];
  const before = process.cpuUsage();
  for (let index = 0; index < UPLOADS; index++) times.push(await timed(`file-${index}`));
  const { user, system } = process.cpuUsage(before);
  await storage.close();
  await stop();
  return {
    'over 400 ms': `${times.filter((ms) => ms > 400).length} of ${UPLOADS}`,
    'mean ms': Math.round(times.reduce((sum, ms) => sum + ms) / UPLOADS),
    'our CPU ms each': Number(((user + system) / 1000 / UPLOADS).toFixed(1)),
  };
}

console.table({ 'stock HDFS': await measure({}), 'a short delay': await measure(QUICK_CLOSE) });
