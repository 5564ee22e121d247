// Evaluation that is bounded in bytes and in time, whatever the expression. All the rows are tried at once, which is
// fastest. An attempt that grows too large or takes too long is given up, and the rows are then taken in slices.
import { assert, pause, yieldIfDue } from '@mt/bytes';
import { type Budget, recognizeCopies, unlessFailing, withBudget } from '@mt/bytes/internal';
import { byteSize, type Column, concatColumns, copyColumn, sliceColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Expression } from './expression.js';

/** Gives up an attempt. It is no failure of the query, and never reaches a user. */
export class Overrun {
  /** How many times too much was attempted, at least. */
  readonly excess: number;
  readonly resource: 'memory' | 'time';

  static {
    recognizeCopies(Overrun, '@mt/query Overrun');
  }

  constructor(resource: Overrun['resource'], excess = 1) {
    this.resource = resource;
    this.excess = excess;
  }

  /** The rows to try next. */
  fewerThan(rowCount: number): number {
    return Math.max(1, Math.floor(rowCount / Math.max(this.excess * 2, 8)));
  }
}

/** Gives up an attempt that would sleep, so that the thread is free meanwhile. */
class Drowsiness {
  readonly milliseconds: number;

  constructor(milliseconds: number) {
    this.milliseconds = milliseconds;
  }
}

/** The query on whose behalf programs run on this thread. Its methods throw if the query should stop. */
export interface Supervisor extends Budget {
  /** What one attempt should hold at most, and how long it should take. */
  readonly sliceBytes: number;
  readonly sliceMs: number;
  /** Hears of the size of the results so far. It throws an `Overrun` if whoever wants them can do with fewer rows. */
  admitResults(sizeBytes: number): void;
  /** Evaluates on another thread, where this one must not be held up. */
  readonly delegate?: (
    expressions: readonly Expression[],
    columns: readonly Column[],
    rowCount: number,
  ) => Promise<Column[]>;
}

interface Compiled {
  readonly expressions: readonly Expression[];
  evaluate(columns: readonly Column[], rowCount: number, arena: Arena): Column[];
}

// At best. They tell that work would take too long before it starts, which a single call of a kernel needs.
const STEPS_PER_MS = 1e6;
const BYTES_PER_MS = 2 ** 22;
// Sending a larger program would take longer than running it.
const MAX_DELEGATED_NODES = 4096;
const MAX_GROWTH = 4;
// A row that is too much alone may be so by a cost that many rows would share, so slices may then take this many times it.
const SINGLE_ROW_MULTIPLE = 3;

class Attempt implements Budget {
  readonly #supervisor: Supervisor;
  readonly #maxBytes: number;
  readonly #maxMs: number;
  readonly #startMs = performance.now();
  #creditMs: number;
  #foreseenMs = 0;
  peakBytes = 0;

  constructor(supervisor: Supervisor, maxBytes: number, maxMs: number, sleptMs: number) {
    this.#supervisor = supervisor;
    this.#maxBytes = maxBytes;
    this.#maxMs = maxMs;
    this.#creditMs = sleptMs;
  }

  get elapsedMs(): number {
    return Math.max(performance.now() - this.#startMs, this.#foreseenMs);
  }

  admit(sizeBytes: number): void {
    if (sizeBytes > this.#maxBytes) throw new Overrun('memory', sizeBytes / this.#maxBytes);
    this.#supervisor.admit(sizeBytes);
    this.#foresee(sizeBytes / BYTES_PER_MS);
    this.peakBytes = sizeBytes;
  }

  poll(stepCount: number): void {
    this.#supervisor.poll(stepCount);
    this.#foresee(stepCount / STEPS_PER_MS);
  }

  #foresee(milliseconds: number): void {
    this.#foreseenMs = Math.max(this.#foreseenMs, milliseconds);
    if (this.elapsedMs > this.#maxMs) throw new Overrun('time', milliseconds / this.#maxMs);
  }

  sleep(milliseconds: number): void {
    // Sums of fractions do not come out exact.
    if (milliseconds > this.#creditMs + 0.01) throw new Drowsiness(milliseconds - this.#creditMs);
    this.#creditMs -= milliseconds;
  }
}

/** Runs one program, and remembers how many rows it can take at a time. */
export class SlicedProgram {
  readonly #program: Compiled;
  readonly #supervisor: Supervisor;
  #sliceRows = Infinity;
  #sliceBytes: number;
  #sliceMs: number;
  #isDelegated = false;
  /** One row has been too much for the present limits, so the next attempt has no limit of time. */
  #isPatient = false;
  #sleptMs = 0;
  #owedSleepMs = 0;

  constructor(program: Compiled, supervisor: Supervisor) {
    this.#program = program;
    this.#supervisor = supervisor;
    this.#sliceBytes = supervisor.sliceBytes;
    this.#sliceMs = supervisor.sliceMs;
  }

  evaluate(columns: readonly Column[], rowCount: number, arena: Arena): Column[] | Promise<Column[]> {
    if (rowCount > this.#sliceRows || this.#isDelegated) return this.#inSlices(columns, rowCount, arena);
    const scratch = arena.child();
    const outcome = this.#tryHere(columns, rowCount, scratch);
    if (outcome) return outcome;
    scratch.release();
    return this.#inSlices(columns, rowCount, arena);
  }

  async #inSlices(columns: readonly Column[], rowCount: number, arena: Arena): Promise<Column[]> {
    const slices: Column[][] = [];
    const kept = arena.child();
    const scratch = arena.child();
    let resultBytes = 0;
    for (let start = 0; ; ) {
      await (this.#owedSleepMs > 0 ? this.#sleep() : yieldIfDue());
      const end = Math.min(start + this.#sliceRows, rowCount);
      const inputs = columns.map((column) => sliceColumn(column, start, end, scratch));
      const results = this.#isDelegated
        ? await this.#delegate(inputs, end - start)
        : this.#tryHere(inputs, end - start, scratch);
      if (results && end - start === rowCount) return results;
      if (results) {
        resultBytes += results.reduce((total, column) => total + byteSize(column), 0);
        this.#admitResults(resultBytes, kept, scratch);
        slices.push(results.map((column) => copyColumn(column, kept)));
        start = end;
      }
      scratch.release();
      if (results && end === rowCount) break;
    }
    return slices[0].map((_, place) =>
      concatColumns(
        slices.map((slice) => slice[place]),
        arena,
      ),
    );
  }

  #admitResults(sizeBytes: number, ...arenas: Arena[]): void {
    try {
      this.#supervisor.admitResults(sizeBytes);
    } catch (error) {
      for (const arena of arenas) arena.release();
      throw error;
    }
  }

  /** Gives nothing if the rows must be tried again. */
  #tryHere(columns: readonly Column[], rowCount: number, arena: Arena): Column[] | undefined {
    const maxBytes = rowCount > 1 ? this.#sliceBytes : Infinity;
    const attempt = new Attempt(this.#supervisor, maxBytes, this.#isPatient ? Infinity : this.#sliceMs, this.#sleptMs);
    try {
      const results = withBudget(attempt, () => this.#program.evaluate(columns, rowCount, arena));
      this.#noteSuccess(attempt, rowCount);
      return results;
    } catch (error) {
      if (error instanceof Drowsiness) this.#owedSleepMs = error.milliseconds;
      else if (error instanceof Overrun) this.#noteOverrun(error, rowCount);
      else throw error;
      return undefined;
    }
  }

  async #delegate(columns: readonly Column[], rowCount: number): Promise<Column[]> {
    const { delegate } = this.#supervisor;
    assert(delegate, 'there is another thread');
    const startMs = performance.now();
    // The other thread may be in a call that it cannot leave.
    const results = await unlessFailing(delegate(this.#program.expressions, columns, rowCount), () =>
      this.#supervisor.poll(0),
    );
    const peakBytes = results.reduce((total, column) => total + byteSize(column), 0);
    this.#noteSuccess({ peakBytes, elapsedMs: performance.now() - startMs }, rowCount);
    return results;
  }

  #noteSuccess({ peakBytes, elapsedMs }: Pick<Attempt, 'peakBytes' | 'elapsedMs'>, rowCount: number): void {
    if (rowCount === 1) this.#sliceBytes = Math.max(this.#sliceBytes, peakBytes * SINGLE_ROW_MULTIPLE);
    if (this.#isPatient) this.#sliceMs = Math.max(this.#sliceMs, elapsedMs * SINGLE_ROW_MULTIPLE);
    this.#isPatient = false;
    this.#sleptMs = 0;
    // It aims at half of each limit, since rows differ. A short last slice says nothing of a full one.
    const growth = Math.min(this.#sliceBytes / 2 / peakBytes, this.#sliceMs / 2 / elapsedMs, MAX_GROWTH);
    if (rowCount >= this.#sliceRows || growth < 0.5) this.#sliceRows = Math.max(1, Math.round(rowCount * growth));
  }

  #noteOverrun(overrun: Overrun, rowCount: number): void {
    this.#sliceRows = overrun.fewerThan(rowCount);
    if (rowCount > 1) return;
    this.#isPatient = true;
    const nodeCount = this.#program.expressions.reduce((total, each) => total + (each.nodeCount ?? 1), 0);
    this.#isDelegated = this.#supervisor.delegate !== undefined && nodeCount <= MAX_DELEGATED_NODES;
  }

  async #sleep(): Promise<void> {
    const milliseconds = this.#owedSleepMs;
    this.#owedSleepMs = 0;
    await pause(milliseconds, () => this.#supervisor.poll(0));
    this.#sleptMs += milliseconds;
  }
}
