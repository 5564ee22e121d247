// A dictionary is a table in the catalog, whose rows are loaded from its source when they are first needed.

import { MergeTreeError, withContext } from '@mt/bytes';
import { type Block, blockFromRows, concatBlocks, defaultValue, type Value } from '@mt/columns';
import {
  blocksFromQuery,
  displayName,
  type FileAccess,
  type OpenTable,
  type QualifiedName,
  relationColumns,
  splitName,
  type TableColumn,
  type TableContext,
} from '@mt/database';
import { analyzeConstant, blocksRelation, convert, evaluateConstant, planQuery, type TableSource } from '@mt/query';
import type { CreateTable } from '@mt/sql';
import { DictionaryRows } from './rows.js';
import { sourceQuery } from './source.js';
import { type DictionarySpec, dictionarySpec, optionText } from './spec.js';

export interface Load {
  readonly rows: DictionaryRows;
  readonly startTimeMs: number;
  readonly endTimeMs: number;
  /** If it read a file or a URL: the rights with which it did. A session with others loads for itself. */
  readonly access?: string;
}

const accessOf = ({ fileAccess }: TableContext): string => JSON.stringify(fileAccess);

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
  async rows(context: TableContext): Promise<DictionaryRows> {
    const { lifetime } = this.spec.clauses;
    const access = accessOf(context);
    const known = lifetime && this.loads.find((load) => (load.access ?? access) === access);
    const ageMs = context.services.clock.now() - Math.max(known?.endTimeMs ?? 0, this.failure?.timeMs ?? 0);
    if (known && (lifetime.max === 0 || ageMs < lifetime.max * 1000)) return known.rows;
    const own = context.through(this.name);
    if (own.lookups) return known ? known.rows : (await this.#load(own)).rows;
    const loading =
      (lifetime && this.#loading.get(access)) || this.#load(own).finally(() => this.#loading.delete(access));
    this.#loading.set(access, loading);
    return (await loading.catch((error) => known ?? Promise.reject(error))).rows;
  }

  async reload(context: TableContext, ifUsed: boolean): Promise<void> {
    if (ifUsed && this.loads.length === 0 && !this.failure) return;
    await this.#loading.get(accessOf(context))?.catch(() => {});
    await this.#load(context.through(this.name));
  }

  async source(context: TableContext): Promise<TableSource> {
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

  async close(): Promise<void> {
    this.loads = [];
  }

  async #load(cause: TableContext): Promise<Load> {
    const { services, lookups } = cause;
    const startTimeMs = services.clock.now();
    const database = optionText(this.spec.clauses.source, 'DB') || this.name.database;
    let access: string | undefined;
    function files(): FileAccess {
      access = accessOf(cause);
      return cause.fileAccess;
    }
    try {
      // Other statements will use these rows, so of the one that asked only its rights count.
      const context = cause.inBackground(database, { files, lookups }).withSettings(this.spec.clauses.settings);
      const rows = new DictionaryRows(
        displayName(this.name),
        this.spec,
        lookups === 'types'
          ? blockFromRows(this.spec.fields, [])
          : await context.withOwnSnapshot((own) => this.#read(own)),
        await defaultsOf(this.spec, this.#definition, context),
      );
      const load = { rows, startTimeMs, endTimeMs: services.clock.now(), access };
      if (lookups) return load;
      const others = this.loads.filter(
        (other) => access !== undefined && other.access !== undefined && other.access !== access,
      );
      [this.loads, this.failure] = [[load, ...others], undefined];
      return load;
    } catch (error) {
      if (!lookups)
        this.failure = { error: error as Error, count: (this.failure?.count ?? 0) + 1, timeMs: services.clock.now() };
      throw withContext(error, `The dictionary ${displayName(this.name)}`);
    }
  }

  async #read(context: TableContext): Promise<Block> {
    const { fields } = this.spec;
    const query = sourceQuery(this.spec, this.#definition.columns);
    if (!query) return blockFromRows(fields, []);
    await context.tables.refuseCycle({ name: this.name, definition: this.#definition });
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

export async function defaultsOf(
  { attributes }: DictionarySpec,
  { columns }: CreateTable,
  context: TableContext,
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
export async function findDictionary(text: string, context: TableContext): Promise<Dictionary> {
  const entry = (await context.tables.find(splitName(text))) ?? (await context.tables.find({ name: text }));
  const table = entry?.isDictionary ? await entry.open() : undefined;
  if (table instanceof Dictionary) return table;
  throw new MergeTreeError('BAD_ARGUMENTS', `There is no dictionary ${text}`);
}
