import { type Column, maskToRows, type RowBatch, takeNumbers, takeRows } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Program } from '../expression/compile.js';

/** Makes the named columns, for all of a frame's rows or for the listed ones, which are in order. */
export type Loader = RowBatch['read'];

/**
 * The rows that pass through the operators. A column is read or computed when it is first asked for, and only for the
 * rows that are left by then; so a filter's columns come first, and the rest of a row is read only if it is kept.
 * This is late materialisation.
 */
export class Frame {
  readonly rowCount: number;
  /** Holds the frame's columns, and serves for any work that ends with it. */
  readonly arena: Arena;
  readonly #load: Loader;
  readonly #loaded = new Map<string, Column>();

  constructor(rowCount: number, arena: Arena, load: Loader) {
    this.rowCount = rowCount;
    this.arena = arena;
    this.#load = load;
  }

  /** A frame whose columns are each made once, for all the rows, even if only some are asked for. */
  static ofWholeColumns(rowCount: number, arena: Arena, make: (name: string) => Column | Promise<Column>): Frame {
    const whole = new Frame(rowCount, arena, async (names) => {
      const columns: Column[] = [];
      for (const name of names) columns.push(await make(name));
      return columns;
    });
    return new Frame(rowCount, arena, async (names, target, rows) => {
      await whole.columns(names);
      return whole.columnsAt(names, target, rows);
    });
  }

  async columns(names: readonly string[]): Promise<Column[]> {
    const missing = this.#missing(names);
    if (missing.length > 0) {
      for (const [index, column] of (await this.#load(missing, this.arena)).entries())
        this.#loaded.set(missing[index], column);
    }
    return names.map((name) => this.#loaded.get(name) as Column);
  }

  /** The columns at some rows. What is not loaded yet is made for those rows only, and not kept. */
  async columnsAt(names: readonly string[], arena: Arena, rows?: Uint32Array): Promise<Column[]> {
    if (!rows || rows.length === this.rowCount) return this.columns(names);
    const missing = this.#missing(names);
    const made = missing.length > 0 ? await this.#load(missing, arena, rows) : [];
    return names.map((name) => made[missing.indexOf(name)] ?? takeRows(this.#loaded.get(name) as Column, rows, arena));
  }

  /** The listed rows, which are in order and do not repeat. */
  select(rows: Uint32Array, arena: Arena = this.arena): Frame {
    if (rows.length === this.rowCount) return this;
    return new Frame(rows.length, arena, (names, target, within) =>
      this.columnsAt(names, target, within ? takeNumbers(rows, within, target) : rows),
    );
  }

  /** The rows that have a non-zero byte. They are listed only if a column is asked for, which a count never does. */
  filter(mask: Uint8Array): Frame {
    const rowCount = kernels.countNonZeroBytes(this.arena.address(mask), this.rowCount);
    if (rowCount === this.rowCount) return this;
    let rows: Uint32Array | undefined;
    return new Frame(rowCount, this.arena, (names, target, within) => {
      rows ??= maskToRows(mask, this.arena);
      return this.columnsAt(names, target, within ? takeNumbers(rows, within, target) : rows);
    });
  }

  async evaluate(program: Program): Promise<Column[]> {
    return program.evaluateInTurns(await this.columns(program.inputs), this.rowCount, this.arena);
  }

  #missing(names: readonly string[]): string[] {
    return [...new Set(names)].filter((name) => !this.#loaded.has(name));
  }
}

/** Hands a frame on, and says whether more are wanted. */
export type Push = (frame: Frame) => Promise<boolean>;

/** How a unit stands among the others of an exchange. */
export interface UnitPlace {
  /** A `continued` unit has keys that go on in the lane's next one. The rows of a `preview` will all come again. */
  readonly role?: 'continued' | 'preview';
  /** Whether the rows were few, and this unit has them all. */
  readonly isAll?: boolean;
  /** Of a range: how many rows sort before it. */
  readonly firstRow?: number;
}

/** An operator that works on one frame at a time. */
export interface Operator {
  push(frame: Frame, next: Push): Promise<boolean>;
  /** For the first operator of a lane: wraps all the work on a unit. */
  around?(work: () => Promise<void>): Promise<void>;
  /** Hears of each unit that an exchange gives, ahead of its one frame. */
  startUnit?(place: UnitPlace): void;
  /** Hands on any rows that it holds until a unit ends. */
  endUnit?(arena: Arena, next: Push): Promise<boolean>;
  /** Hands on any rows that it could give only once it had seen all its input. */
  flush?(arena: Arena, next: Push): Promise<boolean>;
}

/** Oversees work that repeats rows. */
interface Repeater {
  repeating<Result>(work: () => Result): Result;
}

/** A frame whose rows are those of another, in any order and with repeats. */
export function gatheredFrame(source: Frame, sourceRows: Uint32Array, arena: Arena, supervisor: Repeater): Frame {
  return new Frame(sourceRows.length, arena, async (names, target, rows) => {
    const picked = rows ? takeNumbers(sourceRows, rows, target) : sourceRows;
    const columns = await source.columns(names);
    return supervisor.repeating(() => columns.map((column) => takeRows(column, picked, target)));
  });
}

/** A frame with the rows and columns of another, and before those any column that `own` gives. */
export function widenedFrame(
  source: Frame,
  arena: Arena,
  own: (name: string, arena: Arena, rows?: Uint32Array) => Column | undefined,
): Frame {
  return new Frame(source.rowCount, arena, async (names, target, rows) => {
    const made = names.map((name) => own(name, target, rows));
    const borrowed = await source.columnsAt(
      names.filter((_, index) => !made[index]),
      target,
      rows,
    );
    return made.map((column) => column ?? (borrowed.shift() as Column));
  });
}
