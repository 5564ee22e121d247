import { MergeTreeError, notSupported, withContext } from '@mt/bytes';
import type { CreateView, Refresh, TableName } from '@mt/sql';
import { parseStored } from '../directory/files.js';
import { dataPathOf, innerTableName } from '../directory/layout.js';
import type { OpenTable } from '../interfaces/table.js';
import { type Definition, engineNameOf } from '../syntax/definition.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { leftmostTable } from '../syntax/stored-query.js';
import type { CatalogOwner } from './owner.js';

const MATERIALIZED_VIEW = /^(?:\s|--.*\n)*(?:ATTACH|CREATE)\s+MATERIALIZED\s+VIEW\b/i;
const VIEW = /^(?:\s|--.*\n)*(?:ATTACH|CREATE)\s+(?:MATERIALIZED\s+)?VIEW\b/i;
const DICTIONARY = /^(?:\s|--.*\n)*(?:ATTACH|CREATE)\s+DICTIONARY\b/i;

/** A table that the catalog knows of. Its text is parsed, and its files are opened, only when something needs them. */
export class TableEntry {
  readonly name: QualifiedName;
  /** Its `.sql` file, and what that holds. A temporary table's file is ''. */
  file: string;
  text: string;
  /** The catalog's version when a statement gave it its name. 0 if it was found in the files. */
  namedAt = 0;
  readonly #owner: CatalogOwner;
  #definition: Definition | undefined;
  #opening: Promise<OpenTable> | undefined;
  #isClosed = false;

  constructor(owner: CatalogOwner, name: QualifiedName, file: string, text: string, definition?: Definition) {
    this.#definition = definition;
    this.#owner = owner;
    this.name = { ...name };
    this.file = file;
    this.text = text;
  }

  get definition(): Definition {
    if (this.#definition) return this.#definition;
    const statement = parseStored(this.text, this.file);
    if (statement.kind !== 'createTable' && statement.kind !== 'createView')
      throw new MergeTreeError('CORRUPTED_DATA', `${this.file} does not define a table`);
    this.#definition = statement;
    return statement;
  }

  get dataPath(): string {
    return dataPathOf(this.name.database, this.name.name, this.definition);
  }

  /** The log that its changes go through. A temporary table has one of its own. */
  get log(): CatalogOwner['log'] {
    return this.#owner.log;
  }

  get isTemporary(): boolean {
    return this.file === '';
  }

  /** Told without parsing, as every table is asked. */
  get isMaterializedView(): boolean {
    return MATERIALIZED_VIEW.test(this.text);
  }

  get isView(): boolean {
    return VIEW.test(this.text);
  }

  get isDictionary(): boolean {
    return DICTIONARY.test(this.text);
  }

  get refresh(): Refresh | undefined {
    return this.isMaterializedView ? (this.definition as CreateView).refresh : undefined;
  }

  /** For a materialized view: the table that holds its rows. */
  get target(): QualifiedName | undefined {
    const { definition } = this;
    if (definition.kind !== 'createView' || !definition.materialized) return undefined;
    return definition.to ? this.#beside(definition.to) : innerTableName(this.name, definition.uuid);
  }

  /** For a materialized view: the table whose inserts feed it. */
  get source(): QualifiedName | undefined {
    const { definition } = this;
    const table =
      definition.kind === 'createView' &&
      definition.materialized &&
      !definition.refresh &&
      leftmostTable(definition.query);
    return table ? this.#beside(table) : undefined;
  }

  /** The name is changed in place, as the open table shares it. */
  rename(name: QualifiedName, file: string): this {
    Object.assign(this.name, name);
    this.file = file;
    return this;
  }

  /** After an ALTER. Without `table`, the table is opened anew when it is next needed. */
  redefine(text: string, table?: OpenTable): void {
    this.text = text;
    this.#definition = undefined;
    this.#opening = table && Promise.resolve(table);
  }

  async open(): Promise<OpenTable> {
    if (this.#isClosed) throw new MergeTreeError('UNKNOWN_TABLE', `The table ${displayName(this.name)} was dropped`);
    this.#opening ??= this.#owner.openTable(this).catch((error) => {
      this.#opening = undefined;
      throw withContext(error, `The table ${displayName(this.name)}`);
    });
    return this.#opening;
  }

  /** The error for a statement that its engine has no method for. */
  lacks(action: string): MergeTreeError {
    return notSupported(
      `${action} on ${displayName(this.name)}, a table of the engine ${engineNameOf(this.definition)},`,
    );
  }

  /** The table, if anything has opened it. */
  async opened(): Promise<OpenTable | undefined> {
    return this.#opening?.catch(() => undefined);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await (await this.opened())?.close?.();
  }

  #beside({ database = this.name.database, name }: TableName): QualifiedName {
    return { database, name };
  }
}
