import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { javaCommand } from '../../tools/cluster/java.js';
import { runCommand } from '../../tools/cluster/server.js';
import { flinkClasspath } from '../../tools/flink/flink.js';
import { query, sqlText } from '../support/duckdb.js';

/** What a reader sees in one folder, however its rows are spread over files. */
export interface Folder {
  markers: string[];
  schemas: string[];
  suffixes: string[];
  rows: string[];
}

/** Paths below `root`, less those in a hidden place, where each engine keeps its own state. */
function visibleFiles(root: string): string[] {
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' });
  return paths.filter(
    (path) => !/(^|\/)\./.test(path) && !path.endsWith('.rows') && statSync(join(root, path)).isFile(),
  );
}

const magicOf = (path: string): string => readFileSync(path).toString('latin1', 0, 3);
const needsJava = (path: string): boolean => ['ORC', 'Obj'].includes(magicOf(path));

/** Reads all ORC and Avro files in one JVM, with Apache's own libraries. It must precede `readTables`. */
export async function readWithJava(root: string): Promise<void> {
  const paths = visibleFiles(root)
    .map((path) => join(root, path))
    .filter(needsJava);
  if (paths.length === 0) return;
  const source = fileURLToPath(new URL('ReadRows.java', import.meta.url));
  const options = { classpath: await flinkClasspath(), jvmArgs: ['-Duser.timezone=UTC'] };
  await runCommand(javaCommand(options, source, ...paths), root);
}

/** The schema, then the rows. Text is compared line by line, as it stands. */
async function readFile(path: string): Promise<string[]> {
  if (needsJava(path)) return readFileSync(`${path}.rows`, 'utf8').split('\0').slice(0, -1);
  if (magicOf(path) !== 'PAR') return ['text', ...readFileSync(path, 'utf8').split(/(?<=\n)/)];
  // MAP_KEY_VALUE is a deprecated mark that only Flink writes.
  const fields = await query(`
    SELECT concat_ws(' ', name, type, type_length, repetition_type, kind, precision, scale) AS field
    FROM (SELECT *, nullif(converted_type, 'MAP_KEY_VALUE') AS kind FROM parquet_schema(${sqlText(path)})) OFFSET 1`);
  const rows = await query(
    `SELECT t::VARCHAR AS line FROM read_parquet(${sqlText(path)}, hive_partitioning = false) t`,
  );
  return [fields.map(({ field }) => field).join('\n'), ...rows.map(({ line }) => String(line))];
}

export async function readTables(root: string): Promise<Record<string, Folder>> {
  const folders: Record<string, Folder> = {};
  for (const path of visibleFiles(root).sort()) {
    folders[dirname(path)] ??= { markers: [], schemas: [], suffixes: [], rows: [] };
    const folder = folders[dirname(path)];
    const name = basename(path);
    if (name.startsWith('_')) {
      folder.markers.push(name);
      continue;
    }
    const [schema, ...rows] = await readFile(join(root, path));
    folder.schemas = [...new Set([...folder.schemas, schema])];
    folder.suffixes = [...new Set([...folder.suffixes, /\.\w+$/.exec(name)?.[0] ?? ''])];
    folder.rows = [...folder.rows, ...rows].sort();
  }
  return folders;
}
