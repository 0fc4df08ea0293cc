import { z } from 'zod';

const file = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().optional().meta({ path: true }).describe(description);

/** PEM files, for HDFS and Redis. */
export const pemTlsOptions = z.strictObject({
  ca: file("A PEM file of the authorities to trust. The default is Node's own."),
  cert: file('A PEM file with the client certificate, for mutual TLS.'),
  key: file("A PEM file with that certificate's private key."),
  keyPassword: z.string().optional().meta({ secret: true }).describe("The private key's password."),
  checkHostname: z.boolean().optional().describe('False accepts a trusted certificate that names another host.'),
});

export type PemTlsSettings = z.output<typeof pemTlsOptions>;
