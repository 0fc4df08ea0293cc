import { z } from 'zod';

const character = z.string().length(1);

const timeKeys = {
  standard: z
    .enum(['any', 'sql', 'iso-8601'])
    .optional()
    .describe('Accept only a space (`sql`) or only a `T` (`iso-8601`) between date and time. The default takes both.'),
  pattern: z.string().optional().describe('A Java date pattern. It is tried before the SQL and ISO forms.'),
  epochUnit: z
    .enum(['days', 'seconds', 'millis', 'micros', 'nanos'])
    .optional()
    .describe('The unit of a time sent as a number. Without it a number is a reject.'),
  zone: z
    .string()
    .optional()
    .describe('The zone of text that has no offset. A TIMESTAMP_LTZ column rejects such text without it.'),
};

const registry = z.strictObject({
  url: z.string().describe("The Confluent Schema Registry's address. Separate several with commas."),
  subject: z
    .string()
    .optional()
    .describe('Where the columns come from when `schema` is left out. The default is `TOPIC-value`.'),
  username: z.string().optional().describe('For basic authentication.'),
  password: z.string().optional().meta({ secret: true }).describe('For basic authentication.'),
  token: z.string().optional().meta({ secret: true }).describe('For bearer authentication.'),
  tls: z
    .strictObject({
      caFile: z.string().optional().meta({ path: true }).describe('The PEM certificates to trust.'),
      certFile: z.string().optional().meta({ path: true }).describe("The client's PEM certificate."),
      keyFile: z.string().optional().meta({ path: true }).describe("The client's PEM key."),
      pfxFile: z.string().optional().meta({ path: true }).describe("The client's certificate and key, as PKCS #12."),
      passphrase: z.string().optional().meta({ secret: true }).describe('Opens `keyFile` or `pfxFile`.'),
    })
    .optional()
    .describe('For an https:// registry.'),
});

/** The keys that describe one encoded part of a record: its value, or its key. */
const payloadKeys = {
  charset: z.string().default('UTF-8').describe('The character set of text, such as GBK or ISO-8859-1.'),
  ignoreParseErrors: z
    .boolean()
    .default(false)
    .describe('A field that does not fit its column becomes null. A record that cannot be parsed is still a reject.'),
  json: z
    .strictObject({
      failOnMissingField: z.boolean().default(false).describe('A missing field is a reject, not a null.'),
      messageField: z
        .string()
        .optional()
        .describe("This field holds the record's whole text when the record lacks it, or is not a JSON object."),
    })
    .prefault({}),
  csv: z
    .strictObject({
      delimiter: character.default(',').describe('Separates fields.'),
      quote: character.nullable().default('"').describe('Encloses a field. Null turns quoting off.'),
      escape: character.optional().describe('Takes the next character as it is.'),
      nullLiteral: z.string().optional().describe('The text of a null.'),
      arrayDelimiter: z.string().min(1).default(';').describe('Separates the items of an ARRAY or ROW field.'),
      allowComments: z.boolean().default(false).describe('Lines that start with `#` give no row.'),
      skipHeader: z.boolean().optional().describe("A line that holds just the columns' names gives no row."),
    })
    .prefault({}),
  raw: z
    .strictObject({
      endianness: z.enum(['big-endian', 'little-endian']).default('big-endian').describe('The byte order of a number.'),
      column: z.string().optional().describe('With several columns, the one that takes the record. The rest are null.'),
    })
    .prefault({}),
  avro: z
    .strictObject({
      schema: z
        .union([z.string(), z.record(z.string(), z.unknown())])
        .optional()
        .describe("The writer's Avro schema, or with `registry` the reader's. The default follows from the columns."),
      schemaFile: z.string().optional().meta({ path: true }).describe('The same, from an .avsc file.'),
      registry: registry.optional().describe('Records are in the Confluent wire format, with schemas kept here.'),
    })
    .prefault({}),
};

/** The keys of `source` that say how records are decoded. */
export const inputFormatKeys = {
  format: z
    .enum(['json', 'csv', 'raw', 'avro', 'debezium-json', 'canal-json'])
    .default('json')
    .describe("The format of a record's value."),
  ...payloadKeys,
  debezium: z
    .strictObject({
      schemaInclude: z
        .boolean()
        .default(false)
        .describe('Events must be wrapped in `payload`. Without this both forms are read.'),
    })
    .prefault({}),
  canal: z
    .strictObject({
      database: z.string().optional().describe('Read only databases whose whole name matches this regular expression.'),
      table: z.string().optional().describe('Read only tables whose whole name matches this regular expression.'),
    })
    .prefault({}),
  key: z
    .strictObject({
      format: z.enum(['json', 'csv', 'raw', 'avro']).describe("The format of a record's key."),
      fields: z.array(z.string()).min(1).describe('The columns that the key holds.'),
      prefix: z.string().default('').describe("The start of those columns' names, which the key's own fields lack."),
      valueFields: z
        .enum(['all', 'except-key'])
        .default('except-key')
        .describe('With `all`, the value holds those columns too, and they are read from the value.'),
      ...payloadKeys,
    })
    .optional()
    .describe("Columns that come from the record's key."),
  conversion: z
    .enum(['exact', 'flink'])
    .default('exact')
    .describe('`flink` rounds decimals, cuts a fraction off an integer and reads any unknown boolean as false.'),
  roundDecimals: z
    .boolean()
    .default(false)
    .describe("Round digits past a DECIMAL's scale half up. Without it such a value is a reject."),
  timestamps: z
    .strictObject({
      ...timeKeys,
      columns: z
        .record(z.string(), z.strictObject(timeKeys))
        .default({})
        .describe('The same for single columns, and the only ones for DATE and TIME. Name a nested field as `a.b`.'),
    })
    .prefault({})
    .describe('How times are sent.'),
};

export type InputSettings = z.output<z.ZodObject<typeof inputFormatKeys>>;
export type PayloadSettings = z.output<z.ZodObject<typeof payloadKeys>>;
export type TimeSettings = z.output<z.ZodObject<typeof timeKeys>>;
export type RegistrySettings = z.output<typeof registry>;
