import { z } from 'zod';
import { kerberosOptions } from './kerberos.js';
import { duration } from './values.js';

const isThriftUri = (uri: string): boolean => /^thrift:\/\/[^\s/@?#]+\/?$/i.test(uri) && URL.canParse(uri);

const file = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().optional().meta({ path: true }).describe(description);

export const metastoreOptions = z.strictObject({
  uri: z
    .string()
    .refine(
      (uris) => uris.split(',').every((uri) => isThriftUri(uri.trim())),
      'must be thrift://host:9083, or several of those joined by commas',
    )
    .describe('The Hive metastore, as thrift://host:9083. Several, joined by commas, are tried in turn.'),
  table: z
    .string()
    .regex(/^(\w{1,128}\.)?\w{1,128}$/, 'must be database.name, in letters, digits and _')
    .describe('The table, as database.name. A lone name is in the database `default`.'),
  location: z
    .string()
    .regex(/^[a-z][a-z0-9+.-]*:\/./i, 'must be a full URI, such as hdfs://namenode:8020/warehouse/orders')
    .optional()
    .describe("The table's folder as Hive reaches it, where that is not `sink.path`."),
  timeout: duration
    .refine((ms) => ms >= 1 && ms <= 86_400_000, 'must be from 1ms to 1d')
    .prefault('60s')
    .describe('How long a metastore may stay silent before the next is tried.'),
  framed: z.boolean().default(false).describe('For a server with `hive.metastore.thrift.framed.transport.enabled`.'),
  principal: z
    .string()
    .regex(/^[^/@\s]+\/[^/@\s]+(@\S+)?$/, 'must be service/host@REALM, such as hive/_HOST@EXAMPLE.COM')
    .optional()
    .describe("The server's `hive.metastore.kerberos.principal`. It turns Kerberos on. `_HOST` is the host in `uri`."),
  kerberos: kerberosOptions.optional().describe('How to log in. The default is `sink.kerberos`.'),
  tls: z
    .strictObject({
      ca: file("A PEM file of the authorities to trust. The default is Node's own."),
      cert: file('A PEM file with the client certificate, for mutual TLS.'),
      key: file("A PEM file with that certificate's private key."),
      keyPassword: z.string().optional().meta({ secret: true }).describe("The private key's password."),
      checkHostname: z.boolean().optional().describe('False accepts a trusted certificate that names another host.'),
    })
    .optional()
    .describe('Turns TLS on, for a server with `hive.metastore.use.SSL`. It may be empty, as `{}`.'),
});

export type MetastoreSettings = z.output<typeof metastoreOptions>;
