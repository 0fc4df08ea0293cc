import { RowBatch } from '../../base/columns/index.js';
import { messageOf, SinkError } from '../../base/errors.js';
import { RECORDS_PER_STEP } from '../../base/limits.js';
import { loadPlugin, pluginFailure } from '../../base/plugin.js';
import type { Schema } from '../../base/sql-type.js';
import type { FormatSettings } from '../../config/schema/output-format.js';
import type { FileFormat, InputFile, Output, UnfitRow } from '../format.js';
import type { WriterModule } from './module.js';
import { type LoadedModule, ModuleWriter } from './writer.js';

const PLACE = 'sink.custom.module';

function refuse(cause: string, fix: string): SinkError {
  return new SinkError('CONFIG_INVALID', cause, { place: PLACE, fix });
}

function findUnfit({ path, module, context }: LoadedModule, rows: RowBatch): UnfitRow[] {
  const found: UnfitRow[] = [];
  try {
    for (let row = 0; row < rows.length; row++) {
      const reason = module.checkRow?.(rows.getRow(row), context);
      if (typeof reason === 'string') found.push({ row, reason });
    }
  } catch (error) {
    throw pluginFailure(path, 'checkRow', error);
  }
  return found;
}

async function* readBatches({ path, module, context }: LoadedModule, file: InputFile): AsyncIterable<RowBatch> {
  const rows = new RowBatch(context.schema);
  try {
    for await (const row of module.readRows?.(file, context) ?? []) {
      if (!Array.isArray(row) || row.length !== rows.columns.length || row.includes(undefined)) {
        throw new Error(`a row must be an array of ${rows.columns.length} values`);
      }
      rows.pushRow(row);
      if (rows.length < RECORDS_PER_STEP) continue;
      yield rows;
      rows.truncate(0);
    }
  } catch (error) {
    // A storage fault passes through the module, and its code decides whether the work is tried again.
    throw error instanceof SinkError ? error : pluginFailure(path, `readRows of ${file.path}`, error);
  }
  if (rows.length > 0) yield rows;
}

async function merge(
  loaded: LoadedModule,
  files: readonly InputFile[],
  output: Output,
  memoryBytes: number,
): Promise<void> {
  const writer = new ModuleWriter(loaded, output);
  for (const file of files) {
    for await (const rows of readBatches(loaded, file)) {
      await writer.write(rows, 0, rows.length);
      if (writer.heldBytes > memoryBytes) await writer.flush();
      await output.drain();
    }
  }
  await writer.finish();
}

export async function createCustomFormat(
  { custom }: FormatSettings,
  schema: Schema,
  timeZone: string,
): Promise<FileFormat> {
  if (!custom) throw refuse('The custom format needs a module', 'Name a JavaScript file that exports `createWriter`.');
  const module = await loadPlugin<WriterModule>(custom.module, { place: PLACE, functions: ['createWriter'] });
  const loaded = { path: custom.module, module, context: { schema, options: custom.options, timeZone } };
  const { suffix = '' } = module;
  if (typeof suffix !== 'string' || !/^(\.[\w-]+)*$/.test(suffix)) {
    throw refuse(`The module's suffix cannot end a file's name`, "Export one such as '.parquet' or '.txt.gz'.");
  }
  try {
    await module.checkSchema?.(loaded.context);
  } catch (error) {
    throw refuse(`The module refuses the job: ${messageOf(error)}`, 'Change `sink.columns` or `sink.custom.options`.');
  }
  return {
    suffix,
    createWriter: (output) => new ModuleWriter(loaded, output),
    findUnfit: module.checkRow && ((rows) => findUnfit(loaded, rows)),
    read: module.readRows && ((file) => readBatches(loaded, file)),
    merge: module.readRows && ((files, output, memoryBytes) => merge(loaded, files, output, memoryBytes)),
  };
}
