import { MergeTreeError } from '@mt/bytes';
import {
  checkArgumentCount,
  type EngineMethods,
  engineCall,
  type OpenTable,
  relationColumns,
  type TableContext,
  type TableFunctionMethods,
  type TableToOpen,
  textOf,
  withEngineArguments,
} from '@mt/database';
import { analyzeConstant, type TableSource } from '@mt/query';
import { type CreateTable, type DictionaryOptions, type DictionaryPair, literal } from '@mt/sql';
import { Dictionary, defaultsOf, findDictionary } from './dictionary.js';
import { checkSource, sourceQuery } from './source.js';
import { dictionarySpec } from './spec.js';

/** Calls such as `currentDatabase()` are stored as their values. */
async function withValues(options: DictionaryOptions, context: TableContext): Promise<DictionaryOptions> {
  const pairs: DictionaryPair[] = [];
  for (const { key, value } of options.pairs ?? []) {
    const found =
      'kind' in value && (value.kind === 'call' || value.kind === 'parameter')
        ? (await analyzeConstant(value, context)).value
        : undefined;
    const plain = typeof found === 'number' && Number.isInteger(found) ? BigInt(found) : found;
    pairs.push({
      key: key === 'DATABASE' ? 'DB' : key,
      value: plain === undefined || Array.isArray(plain) ? value : literal(plain as Uint8Array),
    });
  }
  return { name: options.name, pairs: options.pairs && pairs };
}

/** Checks a CREATE DICTIONARY, and gives it as ClickHouse would store it. Nothing is loaded. */
async function prepareDictionary(statement: CreateTable, context: TableContext): Promise<CreateTable> {
  const { clauses, layout: name } = dictionarySpec(statement);
  const source = await withValues(clauses.source as DictionaryOptions, context);
  const definition = { ...statement, dictionary: { ...clauses, source, layout: { ...clauses.layout, name } } };
  const spec = dictionarySpec(definition);
  checkSource(source);
  sourceQuery(spec, definition.columns);
  await defaultsOf(spec, definition, context.withSettings(clauses.settings));
  return definition;
}

/** A table of `ENGINE = Dictionary(name)`. */
async function dictionaryTable({ name, columns, args, context }: TableToOpen): Promise<OpenTable> {
  const shown = await textOf(args[0], context);
  async function source(outer: TableContext): Promise<TableSource> {
    const dictionary = await findDictionary(shown, outer.forStoredQuery(name.database));
    const missing = columns.find((column) => !dictionary.columns.some((other) => other.name === column.name));
    if (missing)
      throw new MergeTreeError('THERE_IS_NO_COLUMN', `The dictionary ${shown} has no column ${missing.name}`);
    return { kind: 'union', columns: relationColumns(columns), members: [{ source: await dictionary.source(outer) }] };
  }
  return { columns, source };
}

/** Opens dictionaries, and the tables that show one. */
export const dictionaryEngine: EngineMethods = {
  async prepare(definition, context) {
    if (definition.dictionary) return prepareDictionary(definition, context);
    return withEngineArguments(definition, [literal(await textOf(engineCall(definition).args[0], context))]);
  },
  open(table) {
    const { name, definition } = table;
    if (definition.kind !== 'createTable' || !definition.dictionary) return dictionaryTable(table);
    checkSource(definition.dictionary.source ?? { name: '' });
    return new Dictionary(name, definition);
  },
};

export const dictionaryTableFunction: TableFunctionMethods = {
  async source({ call, context }) {
    checkArgumentCount(call, 1, 1);
    return (await findDictionary(await textOf(call.args[0], context), context)).source(context);
  },
};
