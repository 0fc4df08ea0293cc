// Runs SQL files on Flink: node --import tsx tools/flink/main.ts job.sql [more.sql]
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runFlink } from './flink.js';

const files = process.argv.slice(2);
const folder = await mkdtemp(join(tmpdir(), 'flink-'));
try {
  const failures = await runFlink(await Promise.all(files.map((file) => readFile(file, 'utf8'))), folder);
  for (const [index, failure] of failures.entries()) console.log(`${files[index]}: ${failure ?? 'finished'}`);
  if (failures.some(Boolean)) process.exitCode = 1;
} finally {
  await rm(folder, { recursive: true, force: true });
}
