import avsc from 'avsc';

interface Annotation {
  readonly logicalType?: string;
  readonly precision?: number;
  readonly scale?: number;
}

export interface AvroField {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly type: AvroType;
  /** The default value, encoded. */
  readonly fallback: Buffer | undefined;
}

/** An Avro type as plain data. It has no docs, so a changed doc string changes nothing. It may refer to itself. */
export interface AvroType extends Annotation {
  readonly kind: (typeof KINDS)[number];
  /** A named type's name without its namespace, or else the kind. */
  readonly name: string;
  readonly fields: AvroField[];
  /** A union's branches, or the one type of an array's items or a map's values. */
  readonly parts: AvroType[];
  readonly symbols: readonly string[];
  readonly size: number;
}

// biome-ignore format: two lines read better than fourteen
const KINDS = [
  'null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string',
  'fixed', 'enum', 'array', 'map', 'record', 'union',
] as const;

/** avsc drops the attributes of a logical type that it has no class for. This class only keeps them. */
class Annotated extends avsc.types.LogicalType {
  readonly annotation: Annotation;

  constructor(schema: avsc.Schema, options?: unknown) {
    super(schema, options);
    const { logicalType, precision, scale } = schema as Annotation;
    this.annotation = { logicalType, precision, scale };
  }
  protected override _fromValue(value: unknown): unknown {
    return value;
  }
  protected override _toValue(value: unknown): unknown {
    return value;
  }
}

const TIME_TYPES = ['time', 'timestamp', 'local-timestamp'].flatMap((name) =>
  ['millis', 'micros', 'nanos'].map((unit) => `${name}-${unit}`),
);
const logicalTypes = Object.fromEntries(['decimal', 'uuid', 'date', ...TIME_TYPES].map((name) => [name, Annotated]));

/** The members of avsc's types, each of which has only some. */
interface Parsed extends avsc.Type {
  readonly fields?: avsc.types.Field[];
  readonly types?: avsc.Type[];
  readonly itemsType?: avsc.Type;
  readonly valuesType?: avsc.Type;
  readonly symbols?: string[];
  readonly size?: number;
}

/** The specification says to ignore a logical type that does not fit the type under it. */
function isValid({ logicalType, precision = 0, scale = 0 }: Annotation, kind: string, size: number): boolean {
  if (logicalType === 'uuid') return kind === 'fixed' && size === 16;
  if (logicalType !== 'decimal') return kind === 'int' || kind === 'long';
  const hasDigits = Number.isInteger(precision) && Number.isInteger(scale) && scale >= 0 && scale <= precision;
  return (kind === 'bytes' || kind === 'fixed') && hasDigits && precision > 0 && precision <= 1000;
}

function toPlain(outer: avsc.Type, done: Map<avsc.Type, AvroType>): AvroType {
  const known = done.get(outer);
  if (known) return known;
  const type: Parsed = outer instanceof Annotated ? outer.underlyingType : outer;
  const kind = KINDS.find((name) => type.typeName.startsWith(name)) ?? 'record';
  const { symbols = [], size = 0 } = type;
  const annotation = outer instanceof Annotated && isValid(outer.annotation, kind, size) ? outer.annotation : {};
  const { logicalType, precision, scale } = annotation;
  const name = type.name?.split('.').pop() ?? kind;
  const plain: AvroType = { kind, name, fields: [], parts: [], symbols, size, logicalType, precision, scale };
  done.set(outer, plain);
  for (const part of type.types ?? [type.itemsType ?? type.valuesType]) if (part) plain.parts.push(toPlain(part, done));
  for (const field of type.fields ?? []) {
    const value: unknown = field.defaultValue();
    const fallback = value === undefined ? undefined : field.type.toBuffer(value);
    plain.fields.push({ name: field.name, aliases: field.aliases, type: toPlain(field.type, done), fallback });
  }
  return plain;
}

function parseAll(texts: readonly string[], keepDefaults: boolean): AvroType {
  const registry: Record<string, avsc.Type> = Object.create(null);
  const types = texts.map((text) => {
    const schema: avsc.Schema = JSON.parse(text.replace(/^\ufeff/, ''), (key, value) =>
      keepDefaults || key !== 'default' ? value : undefined,
    );
    return avsc.Type.forSchema(schema, { registry, logicalTypes, wrapUnions: true, omitRecordMethods: true });
  });
  return toPlain(types[types.length - 1], new Map());
}

/** Parses a schema's JSON text, after the schemas that it refers to. Throws a plain Error if it is not valid. */
export function parseAvroSchema(text: string, references: readonly string[] = []): AvroType {
  try {
    return parseAll([...references, text], true);
  } catch {
    // Java producers have long got away with defaults of the wrong type, and their records are sound.
    return parseAll([...references, text], false);
  }
}

/** A union's branches other than null, or the type itself. */
export function branchesOf(type: AvroType): AvroType[] {
  return type.kind === 'union' ? type.parts.filter(({ kind }) => kind !== 'null') : [type];
}

/** The part of a reader's type that stands for a writer's. */
export function counterpart(reader: AvroType | undefined, writer: AvroType): AvroType | undefined {
  const alike = reader ? branchesOf(reader).filter(({ kind }) => kind === writer.kind) : [];
  return alike.find(({ name }) => name === writer.name) ?? alike[0];
}

/** The reader's field for one of a writer's record, by name or else by alias. */
export function readerField(reader: AvroType | undefined, writer: AvroType, name: string): AvroField | undefined {
  const isWritten = (field: AvroField): boolean => writer.fields.some((other) => other.name === field.name);
  return (
    reader?.fields.find((field) => field.name === name) ??
    reader?.fields.find((field) => field.aliases.includes(name) && !isWritten(field))
  );
}
