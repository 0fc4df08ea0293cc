import { z } from 'zod';
import { size } from './values.js';

export const parquetOptions = z.strictObject({
  rowGroupSize: size.prefault('128MB').describe('A row group ends at this size, or sooner when `memory` runs short.'),
});
