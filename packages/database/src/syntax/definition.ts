import { MergeTreeError } from '@mt/bytes';
import { type DataType, parseType } from '@mt/columns';
import {
  type Call,
  type ColumnDefinition,
  type CreateTable,
  type CreateView,
  call,
  type Expression,
  formatExpression,
  literal,
} from '@mt/sql';

/** What a table's `.sql` file holds. */
export type Definition = CreateTable | CreateView;

export function engineNameOf(definition: Definition): string {
  if (definition.kind === 'createView') return definition.materialized ? 'MaterializedView' : 'View';
  if (definition.dictionary) return 'Dictionary';
  return definition.storage.engine?.name ?? (definition.as?.kind === 'function' ? 'Proxy' : 'MergeTree');
}

export const engineCall = ({ storage }: Definition): Call => storage.engine as Call;

export function withEngineArguments(definition: CreateTable, args: readonly Expression[]): CreateTable {
  return { ...definition, storage: { ...definition.storage, engine: { ...engineCall(definition), args } } };
}

export function codecText(codecs: readonly Call[]): string {
  return codecs
    .map(({ name, args }) => (args.length > 0 ? `${name}(${args.map(formatExpression).join(', ')})` : name))
    .join(', ');
}

export function defaultText({ default: given, type = '' }: ColumnDefinition): string {
  if (!given) return '';
  return formatExpression(given.expression ?? call('defaultValueOfTypeName', literal(type)));
}

/** Whether a column states a type that passes the test. One that does not parse is left for its analysis to report. */
export function hasWrittenType({ type }: ColumnDefinition, test: (type: DataType) => boolean): boolean {
  try {
    return type !== undefined && test(parseType(type));
  } catch (error) {
    if (error instanceof MergeTreeError) return false;
    throw error;
  }
}

export function hasDefaultNull({ default: given }: ColumnDefinition): boolean {
  return given?.kind === 'default' && given.expression?.kind === 'literal' && given.expression.value === null;
}
