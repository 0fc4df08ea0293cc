// `node --import tsx test/chaos/main.ts --minutes N --seed S`: a long chaos run on servers of its own.
import { randomInt } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { runChaos } from './run.js';

export { runChaos };

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { values } = parseArgs({ options: { minutes: { type: 'string' }, seed: { type: 'string' } } });
  const [minutes, seed] = [values.minutes ?? 10, values.seed ?? randomInt(2 ** 30)].map(Number);
  if (!(minutes >= 0 && Number.isInteger(seed))) throw new Error('--minutes takes a number, and --seed a whole number');
  // The exit handlers kill the servers and the replicas.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  console.log(`Chaos for ${minutes} min with seed ${seed}`);
  console.log('The table is exact.', await runChaos({ minutes, seed }));
}
