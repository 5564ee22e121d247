// A hash join. Each thread builds its own table of the right rows, and probes it with frames of left ones.
import {
  type Block,
  type Buckets,
  type Column,
  concatColumns,
  dictionaryColumn,
  flatten,
  isNullable,
  KeyTable,
  maskToRows,
  NOT_FOUND,
  repeatValue,
  sortByBucket,
  takeNumbers,
  takeRows,
} from '@mt/columns';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { compile, type Program } from '../../expression/compile.js';
import type { Expression } from '../../expression/expression.js';
import type { JoinStep } from '../../plan/plan.js';
import { Frame, gatheredFrame, type Operator, type Push, widenedFrame } from '../frame.js';
import type { LaneEnvironment, LaneSupervisor, Slicer } from '../lane-supervisor.js';
import { makeNarrowing, type Narrowing } from './filter.js';
import { NearestRows } from './nearest.js';

const MAX_PAIRS = 65536;
const MIN_REPEATS = 8;

interface Pairs {
  left: Uint32Array;
  right: Uint32Array;
}

export class JoinOperator implements Operator {
  readonly #step: JoinStep;
  readonly #supervisor: LaneSupervisor;
  readonly #inSlices: Slicer;
  readonly #leftKeys: Program;
  readonly #narrow: Narrowing;
  readonly #table: KeyTable;
  readonly #members: Buckets;
  readonly #nearest: { readonly rows: NearestRows; readonly leftValue: Program } | undefined;
  readonly #rightCount: number;
  /** Each has one more row, of defaults, for a left row with no match. */
  readonly #rightColumns: Map<string, Column>;
  /** A byte for each right row that has had a match. */
  readonly #used: Uint8Array;

  constructor(step: JoinStep, right: Block, environment: LaneEnvironment, lifetime: Arena) {
    this.#supervisor = environment.supervisor;
    this.#inSlices = environment.supervisor.slicer();
    const { fields, columns, rowCount } = right;
    this.#step = step;
    this.#leftKeys = compile(step.leftKeys, environment, lifetime);
    this.#narrow = makeNarrowing(step.conditions, environment, lifetime);
    this.#rightCount = rowCount;
    this.#rightColumns = new Map(
      fields.map(({ name, type }, index) => [name, concatColumns([columns[index], repeatValue(type, 1)], lifetime)]),
    );
    this.#used = lifetime.zeros(Uint8Array, rowCount);
    this.#table = new KeyTable(
      step.rightKeys.map(({ type }) => type),
      lifetime,
    );
    const scratch = lifetime.child();
    const evaluate = (expressions: readonly Expression[], arena: Arena): Column[] => {
      const program = compile(expressions, environment, scratch);
      const inputs = program.inputs.map((name) => columns[fields.findIndex((field) => field.name === name)]);
      return program.evaluate(inputs, rowCount, arena);
    };
    const groups = this.#table.insert(evaluate(step.rightKeys, scratch), rowCount, scratch);
    this.#members = sortByBucket(groups, this.#table.size, lifetime);
    const { nearest } = step;
    this.#nearest = nearest && {
      rows: new NearestRows(nearest, evaluate([nearest.right], lifetime)[0], groups, this.#table.size, lifetime),
      leftValue: compile([nearest.left], environment, lifetime),
    };
    scratch.release();
  }

  push(frame: Frame, next: Push): Promise<boolean> {
    return this.#inSlices(
      frame,
      (slice) => this.#probe(slice),
      (slice, groups) => this.#pushMatches(slice, groups, next),
    );
  }

  async #pushMatches(frame: Frame, groups: Uint32Array, next: Push): Promise<boolean> {
    const { type, strictness } = this.#step;
    const matched = frame.arena.zeros(Uint8Array, frame.rowCount);
    const cursor = frame.arena.zeros(Uint32Array, 2);
    while (cursor[0] < frame.rowCount) {
      // One frame may make any number of pairs.
      await this.#supervisor.checkIn();
      const arena = new Arena();
      try {
        const pairs = await this.#nextPairs(frame, groups, cursor, arena);
        this.#notePairs(pairs, matched);
        if (strictness !== 'anti' && pairs.left.length > 0 && !(await next(this.#joined(frame, pairs, arena))))
          return false;
      } finally {
        arena.release();
      }
    }
    if (strictness === 'semi' || (strictness !== 'anti' && type !== 'left' && type !== 'full')) return true;
    const left = maskToRows(matched, frame.arena, true);
    const right = frame.arena.array(Uint32Array, left.length).fill(this.#rightCount);
    return left.length === 0 || next(this.#joined(frame, { left, right }, frame.arena));
  }

  async flush(arena: Arena, next: Push): Promise<boolean> {
    const { type, leftFields } = this.#step;
    const right = maskToRows(this.#used, arena, true);
    if ((type !== 'right' && type !== 'full') || right.length === 0) return true;
    const defaults = new Frame(1, arena, async (names) =>
      names.map((name) => repeatValue(leftFields.filter((field) => field.name === name)[0].type, 1)),
    );
    return next(
      this.#withRight(
        gatheredFrame(defaults, arena.zeros(Uint32Array, right.length), arena, this.#supervisor),
        right,
        arena,
      ),
    );
  }

  async #probe(frame: Frame): Promise<Uint32Array> {
    const keys = await frame.evaluate(this.#leftKeys);
    const groups = this.#table.find(keys, frame.rowCount, frame.arena);
    // NULL equals nothing, though the table would match it.
    for (const [index, key] of keys.entries()) {
      const flat = isNullable(this.#step.leftKeys[index].type) ? flatten(key, frame.arena) : undefined;
      if (flat?.kind === 'nullable') for (const row of maskToRows(flat.nulls, frame.arena)) groups[row] = NOT_FOUND;
    }
    return groups;
  }

  async #nextPairs(frame: Frame, groups: Uint32Array, cursor: Uint32Array, arena: Arena): Promise<Pairs> {
    if (this.#nearest) {
      cursor[0] = frame.rowCount;
      return this.#nearest.rows.match((await frame.evaluate(this.#nearest.leftValue))[0], groups, arena);
    }
    const pairs = this.#hasUniqueKeys ? this.#allPairs(groups, cursor, arena) : this.#somePairs(groups, cursor, arena);
    await this.#narrow(this.#joined(frame, { ...pairs }, arena), (kept) => {
      pairs.left = takeNumbers(pairs.left, kept, arena);
      pairs.right = takeNumbers(pairs.right, kept, arena);
    });
    return pairs;
  }

  /** Where no two right rows share a key, a group's number is that of its one row. */
  #allPairs(groups: Uint32Array, cursor: Uint32Array, arena: Arena): Pairs {
    const found = arena.array(Uint8Array, groups.length);
    kernels.maskOfFound(groups.byteOffset, groups.length, 0, found.byteOffset);
    const left = maskToRows(found, arena);
    cursor[0] = groups.length;
    return { left, right: left.length === groups.length ? groups : takeNumbers(groups, left, arena) };
  }

  #somePairs(groups: Uint32Array, cursor: Uint32Array, arena: Arena): Pairs {
    const left = arena.array(Uint32Array, MAX_PAIRS);
    const right = arena.array(Uint32Array, MAX_PAIRS);
    const { starts, rows } = this.#members;
    const count = kernels.listMatches(
      groups.byteOffset,
      groups.length,
      starts.byteOffset,
      rows.byteOffset,
      cursor.byteOffset,
      MAX_PAIRS,
      left.byteOffset,
      right.byteOffset,
    );
    return { left: left.subarray(0, count), right: right.subarray(0, count) };
  }

  get #hasUniqueKeys(): boolean {
    return this.#table.size === this.#rightCount;
  }

  /** Marks the rows that have a match. Where a row may have only one, it drops the others from `pairs`. */
  #notePairs(pairs: Pairs, matched: Uint8Array): void {
    const { type, strictness } = this.#step;
    if (type === 'inner' && strictness === 'all') return;
    const { left, right } = pairs;
    // An inner ANY join uses each right row once too, and only the first with its key.
    const usesRightOnce = type === 'inner' && strictness === 'any';
    let keptCount = 0;
    for (let pair = 0; pair < left.length; pair++) {
      const isSpent = strictness !== 'all' && (matched[left[pair]] || (usesRightOnce && this.#used[right[pair]]));
      matched[left[pair]] = 1;
      if (isSpent) continue;
      this.#used[right[pair]] = 1;
      left[keptCount] = left[pair];
      right[keptCount++] = right[pair];
    }
    Object.assign(pairs, { left: left.subarray(0, keptCount), right: right.subarray(0, keptCount) });
  }

  #joined(frame: Frame, { left, right }: Pairs, arena: Arena): Frame {
    return this.#withRight(
      this.#hasUniqueKeys ? frame.select(left, arena) : gatheredFrame(frame, left, arena, this.#supervisor),
      right,
      arena,
    );
  }

  /** The left rows, with the columns of one right row beside each. */
  #withRight(left: Frame, right: Uint32Array, arena: Arena): Frame {
    return widenedFrame(left, arena, (name, target, rows) => {
      const column = this.#rightColumns.get(name);
      if (!column) return undefined;
      const picked = rows ? takeNumbers(right, rows, target) : right;
      return this.#supervisor.repeating(() => pickRows(column, picked, target));
    });
  }
}

/** The rows of a small table repeat, so as a dictionary they are neither copied nor worked on more than once. */
function pickRows(column: Column, rows: Uint32Array, arena: Arena): Column {
  const isFlat = column.kind !== 'dictionary' && column.kind !== 'constant';
  const repeats = column.length * MIN_REPEATS < rows.length;
  return isFlat && repeats ? dictionaryColumn(column, rows) : takeRows(column, rows, arena);
}
