// A dictionary is a table in the catalog, whose rows are loaded from its source when they are first needed.
import { MergeTreeError } from '@mt/bytes';
import { withContext } from '@mt/bytes/internal';
import { type Block, blockFromRows, concatBlocks, defaultValue, type Value } from '@mt/columns';
import { blocksRelation, planQuery, type TableSource } from '@mt/query';
import { analyzeConstant, convert, evaluateConstant } from '@mt/query/internal';
import type { CreateTable, DictionaryOptions, DictionaryPair } from '@mt/sql';
import { literal } from '@mt/sql/internal';
import { blocksFromQuery } from '../insert/from-query.js';
import { backgroundContext, StatementContext } from '../statement-context.js';
import { analyzeColumns, relationColumns, type TableColumn } from '../tables/columns.js';
import { checkClauses, engineCall, textOf, withEngineArguments } from '../tables/engine-clause.js';
import { facadeTable } from '../tables/facade.js';
import { displayName, type OpenTable, type QualifiedName, type TableEngine } from '../tables/table-engine.js';
import { refuseCycle, splitName } from './dependencies.js';
import { DictionaryRows } from './dictionary-rows.js';
import { checkSource, sourceQuery } from './dictionary-source.js';
import { type DictionarySpec, dictionarySpec, optionText } from './dictionary-spec.js';

export interface Load {
  readonly rows: DictionaryRows;
  readonly startTimeMs: number;
  readonly endTimeMs: number;
  /** If it read a file or a URL: the rights with which it did. A session with others loads for itself. */
  readonly access?: string;
}

const accessOf = ({ run }: StatementContext): string => JSON.stringify(run.session.files);

export class Dictionary implements OpenTable {
  readonly name: QualifiedName;
  readonly spec: DictionarySpec;
  readonly columns: readonly TableColumn[];
  /** The latest first. */
  loads: readonly Load[] = [];
  /** Of the latest attempt, if it failed. */
  failure: { readonly error: Error; readonly count: number; readonly timeMs: number } | undefined;
  readonly #definition: CreateTable;
  readonly #loading = new Map<string, Promise<Load>>();

  constructor(name: QualifiedName, definition: CreateTable) {
    this.name = name;
    this.spec = dictionarySpec(definition);
    const { keys, bounds, attributes, isComplex } = this.spec;
    // This is the order in which ClickHouse shows them.
    this.columns = [...(isComplex ? [...bounds, ...keys] : [...keys, ...bounds]), ...attributes].map(
      ({ name: column, type }) => ({
        name: column,
        type,
        kind: 'ordinary',
        definition: { name: column, type: type.name },
      }),
    );
    this.#definition = definition;
  }

  /** Loads them again once their lifetime has passed. If that fails, the old ones serve for another lifetime. */
  async rows(context: StatementContext): Promise<DictionaryRows> {
    const { lifetime } = this.spec.clauses;
    const access = accessOf(context);
    const known = lifetime && this.loads.find((load) => (load.access ?? access) === access);
    const ageMs = context.instance.now() - Math.max(known?.endTimeMs ?? 0, this.failure?.timeMs ?? 0);
    if (known && (lifetime.max === 0 || ageMs < lifetime.max * 1000)) return known.rows;
    const own = context.through(this.name);
    if (own.run.lookups) return known ? known.rows : (await this.#load(own)).rows;
    const loading =
      (lifetime && this.#loading.get(access)) || this.#load(own).finally(() => this.#loading.delete(access));
    this.#loading.set(access, loading);
    return (await loading.catch((error) => known ?? Promise.reject(error))).rows;
  }

  async reload(context: StatementContext): Promise<void> {
    await this.#loading.get(accessOf(context))?.catch(() => {});
    await this.#load(context.through(this.name));
  }

  async source(context: StatementContext): Promise<TableSource> {
    const { rows } = (await this.rows(context)).table;
    return {
      kind: 'relation',
      relation: blocksRelation(relationColumns(this.columns), () => (rows.rowCount > 0 ? [rows] : [])),
    };
  }

  async stageInsert(): Promise<never> {
    throw new MergeTreeError(
      'NOT_IMPLEMENTED',
      `The rows of the dictionary ${displayName(this.name)} come from its source. Change them there`,
    );
  }

  truncate(): Promise<never> {
    return this.stageInsert();
  }

  async unread(): Promise<void> {}

  async close(): Promise<void> {
    this.loads = [];
  }

  async #load(cause: StatementContext): Promise<Load> {
    const { instance, run } = cause;
    const startTimeMs = instance.now();
    const plain = backgroundContext(instance, optionText(this.spec.clauses.source, 'DB') || this.name.database).run;
    let access: string | undefined;
    const session = {
      ...plain.session,
      get files() {
        access = accessOf(cause);
        return run.session.files;
      },
    };
    try {
      // Other statements will use these rows, so of the one that asked only its rights count.
      const context = new StatementContext({
        ...plain,
        session,
        passed: run.passed,
        lookups: run.lookups,
      }).withSettings(this.spec.clauses.settings);
      const rows = new DictionaryRows(
        displayName(this.name),
        this.spec,
        run.lookups === 'types'
          ? blockFromRows(this.spec.fields, [])
          : await context.withOwnSnapshot((own) => this.#read(own)),
        await defaultsOf(this.spec, this.#definition, context),
      );
      const load = { rows, startTimeMs, endTimeMs: instance.now(), access };
      if (run.lookups) return load;
      const others = this.loads.filter(
        (other) => access !== undefined && other.access !== undefined && other.access !== access,
      );
      [this.loads, this.failure] = [[load, ...others], undefined];
      return load;
    } catch (error) {
      if (!run.lookups)
        this.failure = { error: error as Error, count: (this.failure?.count ?? 0) + 1, timeMs: instance.now() };
      throw withContext(error, `The dictionary ${displayName(this.name)}`);
    }
  }

  async #read(context: StatementContext): Promise<Block> {
    const { fields } = this.spec;
    const query = sourceQuery(this.spec, this.#definition.columns);
    if (!query) return blockFromRows(fields, []);
    await refuseCycle(this.name, this.#definition, context.instance);
    const planned = await planQuery(query, context);
    const { outputs } = planned;
    const named = fields.flatMap(({ name }) => outputs.find((output) => output.name === name) ?? []);
    const blocks: Block[] = [];
    for await (const block of blocksFromQuery(
      { ...planned, outputs: named.length === fields.length ? named : outputs },
      fields,
      context,
    ))
      blocks.push(block);
    return concatBlocks(fields, blocks);
  }
}

async function defaultsOf(
  { attributes }: DictionarySpec,
  { columns }: CreateTable,
  context: StatementContext,
): Promise<Map<string, Value>> {
  const defaults = new Map<string, Value>();
  for (const { name, type } of attributes) {
    const syntax = columns.find((column) => column.name === name)?.default?.expression;
    const given = syntax && (await analyzeConstant(syntax, context));
    const { environment } = context;
    defaults.set(
      name,
      given && given.value !== null
        ? evaluateConstant(convert(given, type, environment), environment).value
        : defaultValue(type),
    );
  }
  return defaults;
}

/** Opens a dictionary by its name as the functions take it. */
export async function findDictionary(text: string, context: StatementContext): Promise<Dictionary> {
  const entry = (await context.findEntry(splitName(text))) ?? (await context.findEntry({ name: text }));
  const table = entry?.isDictionary ? await entry.open() : undefined;
  if (table instanceof Dictionary) return table;
  throw new MergeTreeError('BAD_ARGUMENTS', `There is no dictionary ${text}`);
}

/** Calls such as `currentDatabase()` are stored as their values. */
async function withValues(options: DictionaryOptions, context: StatementContext): Promise<DictionaryOptions> {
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
export async function prepareDictionary(statement: CreateTable, context: StatementContext): Promise<CreateTable> {
  const { clauses, layout: name } = dictionarySpec(statement);
  const source = await withValues(clauses.source as DictionaryOptions, context);
  const definition = { ...statement, dictionary: { ...clauses, source, layout: { ...clauses.layout, name } } };
  const spec = dictionarySpec(definition);
  checkSource(source);
  sourceQuery(spec, definition.columns);
  await defaultsOf(spec, definition, context.withSettings(clauses.settings));
  return definition;
}

/** Opens dictionaries, and tables of `ENGINE = Dictionary(name)`, which show one. */
export const dictionaryEngine: TableEngine = {
  matches: (name) => name === 'Dictionary',
  async prepare(definition, context) {
    checkClauses(definition, { argumentCounts: [1, 1] });
    return withEngineArguments(definition, [literal(await textOf(engineCall(definition).args[0], context))]);
  },
  async open({ name, definition, context }) {
    if (definition.kind === 'createTable' && definition.dictionary) {
      checkSource(definition.dictionary.source ?? { name: '' });
      return new Dictionary(name, definition);
    }
    const columns = await analyzeColumns(definition.columns, context);
    const shown = await textOf(engineCall(definition).args[0], context);
    async function source(outer: StatementContext): Promise<TableSource> {
      const dictionary = await findDictionary(shown, outer.forStoredQuery(name.database));
      const missing = columns.find((column) => !dictionary.columns.some((other) => other.name === column.name));
      if (missing)
        throw new MergeTreeError('THERE_IS_NO_COLUMN', `The dictionary ${shown} has no column ${missing.name}`);
      return {
        kind: 'union',
        columns: relationColumns(columns),
        members: [{ source: await dictionary.source(outer) }],
      };
    }
    return { ...facadeTable(name, columns, { source }), isFacade: false };
  },
};
