import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LoadOptions } from '../../src/job/load.js';

const FOLDER = fileURLToPath(new URL('../../connectors', import.meta.url));

/** Every job file in connectors/, with what its heading tells the user to give. */
export const EXAMPLES: { name: string; path: string; options: LoadOptions }[] = readdirSync(FOLDER)
  .filter((name) => /\.(yaml|sql|json)$/.test(name))
  .map((name) => ({
    name,
    path: join(FOLDER, name),
    options: {
      env: { TZ: 'UTC', KAFKA_PASSWORD: 'first-secret', REDIS_PASSWORD: 'second-secret' },
      params: { day: '2024-05-20' },
      overrides: name === 'inlong.sql' ? { brokers: 'localhost:9092', topic: 'stock' } : {},
    },
  }));
