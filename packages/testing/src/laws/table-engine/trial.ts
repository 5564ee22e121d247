import assert from 'node:assert/strict';
import { blockFromObjects } from '@mt/columns';
import { type Disk, memoryDisk } from '@mt/storage';
import { COLUMNS, FIELDS } from './samples.js';
import type { LawDatabase, LawRow, TableEngineSubject } from './subject.js';

/** How much is read of a table that may have no end. */
const GENERATED_ROWS = 50;

const textsOf = (rows: readonly object[]): string[] => rows.map((row) => JSON.stringify(Object.entries(row)));

/** One table of the engine in a new database, beside a model of the rows that it should have. */
export class Trial {
  readonly disk: Disk;
  readonly engine: string;
  readonly #subject: TableEngineSubject;
  database: LawDatabase;
  table = 'subject';
  model: readonly LawRow[] = [];

  private constructor(subject: TableEngineSubject, disk: Disk, database: LawDatabase) {
    this.#subject = subject;
    this.disk = disk;
    this.database = database;
    this.engine = typeof subject.engine === 'string' ? subject.engine : subject.engine();
  }

  /** The work starts with no table yet. */
  static async run(subject: TableEngineSubject, work: (trial: Trial) => Promise<void>): Promise<void> {
    const disk = memoryDisk();
    const trial = new Trial(subject, disk, await subject.open(disk));
    try {
      await subject.setUp?.(trial.database, COLUMNS);
      await work(trial);
    } finally {
      await trial.database.close();
    }
  }

  /** What to put after FROM. */
  get source(): string {
    return this.#subject.holds === 'generated' ? `(SELECT * FROM ${this.table} LIMIT ${GENERATED_ROWS})` : this.table;
  }

  async rows(sql: string): Promise<Record<string, unknown>[]> {
    return (await this.database.query(sql)).rows();
  }

  async create(engine: string = this.engine): Promise<void> {
    const { createStatement, extraColumns, holds } = this.#subject;
    const columns = extraColumns ? `${COLUMNS}, ${extraColumns}` : COLUMNS;
    await this.rows(
      createStatement?.(this.table, columns) ?? `CREATE TABLE ${this.table} (${columns}) ENGINE = ${engine}`,
    );
    if (holds !== 'generated') return;
    this.model = (await this.rows(`SELECT * FROM ${this.source}`)) as unknown as LawRow[];
    assert.notEqual(this.model.length, 0, 'The table generates no rows');
  }

  async add(rows: readonly LawRow[]): Promise<void> {
    const { fill, holds = 'rows' } = this.#subject;
    if (holds === 'generated') return;
    await (fill
      ? fill(this.database, rows)
      : this.database.insert(this.table, blockFromObjects(FIELDS, rows) as never));
    if (holds === 'rows') this.model = [...this.model, ...rows];
  }

  /** Makes the table, and inserts these. */
  async start(inserts: readonly (readonly LawRow[])[]): Promise<void> {
    await this.create();
    for (const rows of this.#subject.takesOneInsert ? [inserts.flat()] : inserts) await this.add(rows);
  }

  async reopen(): Promise<void> {
    await this.database.close();
    this.database = await this.#subject.open(this.disk);
  }

  assertSame(found: readonly object[], expected: readonly object[]): void {
    const arranged = (rows: readonly object[]): string[] =>
      this.#subject.keepsOrder ? textsOf(rows) : textsOf(rows).sort();
    assert.deepEqual(arranged(found), arranged(expected));
  }

  async assertModel(): Promise<void> {
    this.assertSame(await this.rows(`SELECT k, s, n, tags FROM ${this.source}`), this.model);
  }

  async files(path = ''): Promise<string[]> {
    const files: string[] = [];
    for (const { name, kind } of await this.disk.root.list(path)) {
      const inner = path ? `${path}/${name}` : name;
      files.push(...(kind === 'folder' ? await this.files(inner) : [inner]));
    }
    return files;
  }
}
