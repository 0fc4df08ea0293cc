import { usedBytes } from '../../base/columns/gather.js';
import type { RowBatch } from '../../base/columns/index.js';
import { pluginFailure } from '../../base/plugin.js';
import type { FileWriter, Output } from '../format.js';
import type { CustomContext, CustomOutput, CustomWriter, WriterModule } from './module.js';

export interface LoadedModule {
  readonly path: string;
  readonly module: WriterModule;
  readonly context: CustomContext;
}

/** Runs a user's writer as a FileWriter. It is made at the first call, since making it may be asynchronous. */
export class ModuleWriter implements FileWriter {
  private writer: CustomWriter | undefined;
  private isFinished = false;
  /** The size of the rows taken since the module last wrote anything. */
  pendingBytes = 0;

  constructor(
    private readonly loaded: LoadedModule,
    private readonly output: Output,
  ) {}

  get heldBytes(): number {
    const stated = this.writer?.heldBytes;
    return typeof stated === 'number' && stated >= 0 ? stated : this.pendingBytes;
  }

  write(batch: RowBatch, from: number, to: number): Promise<void> {
    const rows = Array.from({ length: to - from }, (_, i) => batch.getRow(from + i));
    const bytes = to > from ? Math.ceil((usedBytes(batch.columns) * rows.length) / batch.length) : 0;
    return this.call('write', (writer) => {
      this.pendingBytes += bytes;
      return writer.write(rows);
    });
  }

  flush(): Promise<void> {
    return this.call('flush', (writer) => writer.flush?.());
  }

  async finish(): Promise<void> {
    await this.call('finish', (writer) => writer.finish());
    this.isFinished = true;
  }

  private async call(name: string, action: (writer: CustomWriter) => void | Promise<void>): Promise<void> {
    this.writer ??= await this.create();
    try {
      await action(this.writer);
    } catch (error) {
      throw pluginFailure(this.loaded.path, name, error);
    }
  }

  private async create(): Promise<CustomWriter> {
    const { path, module, context } = this.loaded;
    const output: CustomOutput = { write: (bytes) => this.take(bytes) };
    try {
      const writer = await module.createWriter(output, context);
      if (typeof writer?.write === 'function' && typeof writer.finish === 'function') return writer;
      throw new Error('it must return an object with the functions `write` and `finish`');
    } catch (error) {
      throw pluginFailure(path, 'createWriter', error);
    }
  }

  private take(bytes: Uint8Array): void {
    // Such bytes would be lost without a word, so this is loud even where nothing catches it.
    if (this.isFinished) {
      throw pluginFailure(this.loaded.path, 'finish', 'it returned before the last bytes were written');
    }
    if (!(bytes instanceof Uint8Array)) throw new TypeError('output.write takes a Buffer or a Uint8Array');
    this.pendingBytes = 0;
    this.output.write(Buffer.from(bytes));
  }
}
