export function sumOf<T>(items: Iterable<T>, amount: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += amount(item);
  return sum;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Cuts the items, in order, into batches that each end once their weight has reached `limit`. */
export function inBatches<T>(items: Iterable<T>, limit: number, weightOf: (item: T) => number): T[][] {
  const batches: T[][] = [];
  let weight = limit;
  for (const item of items) {
    if (weight >= limit) {
      batches.push([]);
      weight = 0;
    }
    batches[batches.length - 1].push(item);
    weight += weightOf(item);
  }
  return batches;
}
