import { z } from 'zod';

export const kerberosOptions = z.strictObject({
  principal: z
    .string()
    .optional()
    .describe('The principal to log in as. The default is the first in the keytab or ticket cache.'),
  keytab: z.string().optional().meta({ path: true }).describe('Its keytab. Without it the ticket cache is used.'),
  ticketCache: z.string().optional().describe("A ticket cache other than the user's default, as in KRB5CCNAME."),
  config: z.string().optional().meta({ path: true }).describe("A krb5.conf other than the machine's."),
});

export type KerberosSettings = z.output<typeof kerberosOptions>;
