import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MiB } from '../base/limits.js';
import type { Runtime } from '../base/runtime.js';

const GROWTH_BYTES = 24 * MiB;

/**
 * V8 lets each thread gather 64 MB of dead buffers, such as uploaded pages, before it collects them. A task's heap is
 * small and quick to collect, so this runtime does it sooner, between two steps of work.
 */
export function collectingBuffers(runtime: Runtime): Runtime {
  setFlagsFromString('--expose-gc');
  const collect: () => void = runInNewContext('gc');
  let least = 0;
  return {
    ...runtime,
    breathe() {
      const held = getHeapStatistics().external_memory;
      const isDue = held >= least + GROWTH_BYTES;
      least = isDue ? held : Math.min(least, held);
      if (isDue) collect();
      return runtime.breathe();
    },
  };
}
