interface Timer {
  readonly at: number;
  readonly order: number;
  readonly run: () => void;
}

const isBefore = (a: Timer, b: Timer): boolean => a.at < b.at || (a.at === b.at && a.order < b.order);
const settled = Promise.resolve();

/** Simulated time. One timer runs at a time, and all that it wakes runs before the next, so a seed fixes the order. */
export class Clock {
  now = Date.UTC(2024, 4, 21);
  steps = 0;
  private readonly heap: Timer[] = [];
  private scheduled = 0;
  private halt: ((error: unknown) => void) | undefined;

  after(delay: number, run: () => void): void {
    const timer = { at: this.now + delay, order: this.scheduled++, run };
    const { heap } = this;
    let index = heap.length;
    for (let parent = (index - 1) >> 1; index > 0 && isBefore(timer, heap[parent]); parent = (index - 1) >> 1) {
      heap[index] = heap[parent];
      index = parent;
    }
    heap[index] = timer;
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  /** Ends `drive` with this error. */
  fail(error: unknown): void {
    this.halt?.(error);
  }

  /** Runs timers until `work` has ended. `afterStep` may throw. */
  drive<T>(work: Promise<T>, afterStep: () => void = () => {}): Promise<T> {
    return new Promise((resolve, reject) => {
      let isOver = false;
      const end =
        <V>(settle: (value: V) => void) =>
        (value: V) => {
          isOver = true;
          settle(value);
        };
      this.halt = end(reject);
      work.then(end(resolve), this.halt);
      // A tick that a microtask asks for runs when no microtask is left.
      const stepLater = () => process.nextTick(step);
      const step = () => {
        if (isOver) return;
        try {
          afterStep();
          this.runNext();
        } catch (error) {
          return this.fail(error);
        }
        settled.then(stepLater);
      };
      settled.then(stepLater);
    });
  }

  private runNext(): void {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop();
    if (!last) throw new Error('Everything waits, and no timer is left');
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    if (heap.length > 0) heap[index] = last;
    this.now = first.at;
    this.steps++;
    first.run();
  }
}
