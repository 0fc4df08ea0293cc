import { SinkError } from '../base/errors.js';
import type { Layout } from '../commit/core/entry.js';
import type { Connector } from '../config/schema/connector.js';
import { createFormat } from '../formats/create.js';
import { detectFormat } from '../formats/detect.js';
import type { FileFormat, InputFile } from '../formats/format.js';
import type { RecordedFile } from './ledgers.js';
import { type RowShape, rowRenderer } from './row-lines.js';

interface OpenFile {
  readonly format: FileFormat;
  readonly shape: Omit<RowShape, 'folder'>;
}

function unreadable(file: InputFile, cause: string, fix: string): SinkError {
  return new SinkError('REFUSED', cause, { place: file.path, fix });
}

/** Reads data files as lines of JSON: by the ledger, else by their own bytes, else by the job's settings. */
export class FileLines {
  private readonly formats = new Map<string, Promise<FileFormat>>();
  private jobLayout: Promise<Layout> | undefined;

  constructor(private readonly job: Connector | undefined) {}

  /** Throws REFUSED for a file that is in no known format. */
  async *of(file: InputFile, folder: string, recorded: RecordedFile | undefined): AsyncIterable<string[]> {
    const { format, shape } = await (recorded ? this.openRecorded(file, recorded) : this.openUnrecorded(file));
    if (!format.read) throw unreadable(file, "the file's writer module cannot read", 'Export `readRows` from it.');
    const render = rowRenderer({ ...shape, folder });
    for await (const rows of format.read(file))
      yield Array.from({ length: rows.length }, (_, row) => render(rows, row));
  }

  private async openRecorded(file: InputFile, { layout, table }: RecordedFile): Promise<OpenFile> {
    const { id, fileSchema: schema, partitionSchema, timeZone } = layout;
    const format = this.formats.get(id) ?? createFormat(this.settingsOf(file, layout), schema, timeZone);
    this.formats.set(id, format);
    const holdsChanges = layout.format.format === 'debezium-json' || layout.format.format === 'canal-json';
    return { format: await format, shape: { schema, tableSchema: table.fileSchema, partitionSchema, holdsChanges } };
  }

  /** Looking at a table must not run code that its writers chose, so a module comes only from the user's job file. */
  private settingsOf(file: InputFile, { format }: Layout): Layout['format'] {
    if (!format.custom) return format;
    const module = this.job?.sink.custom?.module;
    if (module !== undefined) return { ...format, custom: { ...format.custom, module } };
    throw new SinkError('USAGE', `the file was written by the module ${format.custom.module}`, {
      place: file.path,
      fix: 'Add --job FILE, with a job that names this module.',
    });
  }

  private async openUnrecorded(file: InputFile): Promise<OpenFile> {
    const { job } = this;
    // A module may write a format that we know, but not as we do; and a SequenceFile does not name its columns.
    const isJobBetter = job?.sink.format === 'custom' || job?.sink.format === 'sequence-file';
    const found = isJobBetter ? undefined : await detectFormat(file);
    if (found) {
      const { schema, format } = found;
      return { format, shape: { schema, tableSchema: schema, partitionSchema: [], holdsChanges: false } };
    }
    if (!job) {
      const cause = 'no ledger lists the file, and its bytes do not say how it was written';
      throw unreadable(file, cause, 'Add --job FILE, with the job that wrote it.');
    }
    this.jobLayout ??= import('../task/pipeline.js').then(async ({ openPipeline }) => (await openPipeline(job)).layout);
    const layout = await this.jobLayout;
    return this.openRecorded(file, { layout, table: layout });
  }
}
