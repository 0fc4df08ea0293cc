export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

/** Every type is nullable. CHAR and VARCHAR are STRING; BINARY and VARBINARY are BYTES. */
export type SqlType =
  | { readonly kind: 'BOOLEAN' | 'TINYINT' | 'SMALLINT' | 'INT' | 'BIGINT' | 'FLOAT' | 'DOUBLE' | 'DATE' }
  | { readonly kind: 'DECIMAL'; readonly precision: number; readonly scale: number }
  /** `length` is set for CHAR(n) and VARCHAR(n); `fixed` for CHAR(n). */
  | { readonly kind: 'STRING'; readonly length?: number; readonly fixed?: boolean }
  | { readonly kind: 'BYTES' }
  | { readonly kind: 'TIME' | 'TIMESTAMP' | 'TIMESTAMP_LTZ'; readonly precision: number }
  | { readonly kind: 'ARRAY'; readonly element: SqlType }
  | { readonly kind: 'MAP'; readonly key: SqlType; readonly value: SqlType }
  | { readonly kind: 'ROW'; readonly fields: readonly Field[] };

export type Schema = readonly Field[];

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** The type as SQL text, which parses back to the same type. */
export function formatType(type: SqlType): string {
  switch (type.kind) {
    case 'DECIMAL':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'STRING':
      return type.length === undefined ? 'STRING' : `${type.fixed ? 'CHAR' : 'VARCHAR'}(${type.length})`;
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return `${type.kind}(${type.precision})`;
    case 'ARRAY':
      return `ARRAY<${formatType(type.element)}>`;
    case 'MAP':
      return `MAP<${formatType(type.key)}, ${formatType(type.value)}>`;
    case 'ROW':
      return `ROW<${type.fields.map((field) => `${quoteName(field.name)} ${formatType(field.type)}`).join(', ')}>`;
    default:
      return type.kind;
  }
}
