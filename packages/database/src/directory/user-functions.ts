// CREATE FUNCTION keeps each definition in `user_defined/function_<name>.sql`, as ClickHouse does.
import { escapeFileName, MergeTreeError, Mutex } from '@mt/bytes';
import { type CreateFunction, formatStatement, type Lambda } from '@mt/sql';
import type { CommitLog } from '@mt/table';
import { listOrEmpty, parseStored, readText, renameDurably, writeStatement } from './files.js';

const FOLDER = 'user_defined';
const pathOf = (name: string): string => `${FOLDER}/function_${escapeFileName(name)}.sql`;

export class UserFunctions {
  readonly #log: CommitLog;
  /** The text of each file. It is parsed on use, so a bad one fails only the statements that call it. */
  #texts = new Map<string, string>();
  /** By text. Analysis knows a body's subqueries and lookups by their nodes, so those must be the same each time. */
  readonly #parsed = new Map<string, ReturnType<typeof parseStored>>();
  readonly #loading = new Mutex();

  constructor(log: CommitLog) {
    this.#log = log;
  }

  /** Beside a live writer, call it before each statement. */
  load(): Promise<void> {
    return this.#loading.run(() => this.#load());
  }

  async #load(): Promise<void> {
    const { root } = this.#log;
    const texts = new Map<string, string>();
    for (const { name } of await listOrEmpty(root, FOLDER)) {
      const text = name.endsWith('.sql') ? await readText(root, `${FOLDER}/${name}`) : undefined;
      if (text !== undefined) texts.set(`${FOLDER}/${name}`, text);
    }
    this.#texts = texts;
  }

  get isEmpty(): boolean {
    return this.#texts.size === 0;
  }

  has(name: string): boolean {
    return !this.isEmpty && this.#texts.has(pathOf(name));
  }

  /** Those whose files can be read. */
  all(): CreateFunction[] {
    return [...this.#texts].flatMap(([path, text]) => {
      try {
        const statement = parseStored(text, path);
        return statement.kind === 'createFunction' ? statement : [];
      } catch {
        return [];
      }
    });
  }

  find(name: string): Lambda | undefined {
    if (!this.has(name)) return undefined;
    const text = this.#texts.get(pathOf(name)) as string;
    const statement = this.#parsed.get(text) ?? parseStored(text, pathOf(name));
    this.#parsed.set(text, statement);
    if (statement.kind === 'createFunction' && statement.definition.kind === 'lambda') return statement.definition;
    throw new MergeTreeError('INCORRECT_QUERY', `${pathOf(name)} does not define a function by a lambda`);
  }

  async save(statement: CreateFunction): Promise<void> {
    const path = pathOf(statement.name);
    const stored = { ...statement, orReplace: false, ifNotExists: false };
    await this.#log.root.remove(`${path}.tmp`);
    await writeStatement(this.#log, `${path}.tmp`, stored);
    await renameDurably(this.#log, `${path}.tmp`, path);
    this.#texts.set(path, formatStatement(stored));
  }

  async remove(name: string): Promise<void> {
    const { root, syncs } = this.#log;
    await root.remove(pathOf(name));
    this.#texts.delete(pathOf(name));
    if (syncs) await root.sync(FOLDER);
  }
}
