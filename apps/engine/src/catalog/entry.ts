import { MergeTreeError, withContext } from '@mt/bytes';
import type { Instance } from '../instance.js';
import { backgroundContext } from '../statement-context.js';
import { type Definition, displayName, engineOf, type OpenTable, type QualifiedName } from '../tables/table-engine.js';
import { parseStored } from './files.js';
import { dataPathOf } from './layout.js';

/** A table that the catalog knows of. Its text is parsed, and its files are opened, only when something needs them. */
export class TableEntry {
  readonly name: QualifiedName;
  /** Its `.sql` file, and what that holds. */
  readonly file: string;
  readonly text: string;
  readonly #instance: Instance;
  #definition: Definition | undefined;
  #opening: Promise<OpenTable> | undefined;
  #isClosed = false;

  constructor(instance: Instance, name: QualifiedName, file: string, text: string) {
    this.#instance = instance;
    this.name = name;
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

  async open(): Promise<OpenTable> {
    if (this.#isClosed) throw new MergeTreeError('UNKNOWN_TABLE', `The table ${displayName(this.name)} was dropped`);
    this.#opening ??= this.#open().catch((error) => {
      this.#opening = undefined;
      throw withContext(error, `The table ${displayName(this.name)}`);
    });
    return this.#opening;
  }

  /** The table, if anything has opened it. */
  async opened(): Promise<OpenTable | undefined> {
    return this.#opening?.catch(() => undefined);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await (await this.opened())?.close();
  }

  async #open(): Promise<OpenTable> {
    const { name, definition, dataPath } = this;
    return engineOf(definition, this.#instance.engines).open({
      name,
      definition,
      dataPath,
      context: backgroundContext(this.#instance, name.database),
    });
  }
}
