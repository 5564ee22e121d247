import type { TableName } from '@mt/sql';

export interface QualifiedName {
  readonly database: string;
  readonly name: string;
}

export function displayName({ database, name }: QualifiedName): string {
  return database ? `${database}.${name}` : name;
}

/** `name` or `database.name`, either of which may be in backquotes. */
export function splitName(text: string): TableName {
  const [, first, second] = /^(`[^`]+`|[^.]+)\.(.+)$/s.exec(text) ?? [];
  const bare = (name: string): string => name.replace(/^`(.*)`$/s, '$1');
  return second === undefined ? { name: bare(text) } : { database: bare(first), name: bare(second) };
}

export function isSameName(left: QualifiedName, right: QualifiedName): boolean {
  return left.database === right.database && left.name === right.name;
}

export const isInformationSchema = (name: string): boolean =>
  name === 'information_schema' || name === 'INFORMATION_SCHEMA';

/** Those that every directory has, and that hold no files. */
export const BUILT_IN_DATABASES: readonly string[] = ['system', 'INFORMATION_SCHEMA', 'information_schema'];

export const isBuiltInDatabase = (name: string): boolean => BUILT_IN_DATABASES.includes(name);
