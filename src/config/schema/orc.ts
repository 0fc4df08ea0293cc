import { z } from 'zod';
import { size } from './values.js';

export const orcOptions = z.strictObject({
  stripeSize: size.prefault('64MB').describe('A stripe ends at this size, or sooner when `memory` runs short.'),
});
