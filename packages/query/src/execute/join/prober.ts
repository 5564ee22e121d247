// Joins frames of probe rows with one table of build rows.
import { type Column, maskToRows, repeatValue, sequence, takeNumbers } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { compile, type Program } from '../../expression/compile.js';
import { type HashJoin, marksBuildRows } from '../../physical/hash-join.js';
import { Frame, gatheredFrame, type Push, widenedFrame } from '../frame.js';
import type { LaneEnvironment, LaneSupervisor, Slicer } from '../lane-supervisor.js';
import { makeNarrowing, type Narrowing } from '../operators/filter.js';
import type { JoinTable } from './join-table.js';
import { type Pairs, pairBatches, unmarkedPairBatches, withUnmatched } from './pairs.js';
import { placesOfNewRows, placesOfOthers, spreadNumbers } from './row-lists.js';

// A row that wants one match tries one candidate, and then this many times more in each round.
const ROUND_GROWTH = 4;
const MAX_FLUSHED_ROWS = 65536;

/** What a join needs on a lane, whichever table it probes. */
export interface CompiledJoin {
  readonly join: HashJoin;
  readonly supervisor: LaneSupervisor;
  readonly inSlices: Slicer;
  readonly narrow: Narrowing;
  readonly matchedValues: Program;
}

export function compileJoin(join: HashJoin, environment: LaneEnvironment, lifetime: Arena): CompiledJoin {
  const { supervisor } = environment;
  return {
    join,
    supervisor,
    inSlices: supervisor.slicer(),
    narrow: makeNarrowing(join.conditions, environment, lifetime),
    matchedValues: compile(
      join.matchedValues.map(({ expression }) => expression),
      environment,
      lifetime,
    ),
  };
}

export class Prober {
  /** A byte for each build row, which is 1 once the row has had a match. Only where the join asks that. */
  readonly marks: Uint8Array | undefined;
  readonly #compiled: CompiledJoin;
  readonly #join: HashJoin;
  readonly #table: JoinTable;
  readonly #lifetime: Arena;
  /** A byte for each build row that has been given, where it need be only once. */
  readonly #given: Uint8Array | undefined;
  /** Where each group's unmarked members end. */
  #ends: Uint32Array | undefined;

  constructor(compiled: CompiledJoin, table: JoinTable, lifetime: Arena) {
    this.#compiled = compiled;
    this.#join = compiled.join;
    this.#table = table;
    this.#lifetime = lifetime;
    this.#given = compiled.join.mayDropRepeats
      ? lifetime.zeros(Uint8Array, table.none + 1).fill(1, table.none)
      : undefined;
    this.marks = marksBuildRows(compiled.join) ? lifetime.zeros(Uint8Array, table.none + 1) : undefined;
  }

  push(frame: Frame, next: Push): Promise<boolean> {
    const table = this.#table;
    const names = this.#join.probeKeys.map(({ name }) => name);
    return this.#compiled.inSlices(
      frame,
      (slice) => slice.columns(names),
      (slice, keys) => {
        const { rows, groups } = table.find(keys, slice.rowCount, slice.arena);
        if (this.#join.keepsUnmatchedProbe)
          return this.#pushMatches(
            slice,
            spreadNumbers(groups, rows, slice.rowCount, table.noGroup, slice.arena),
            next,
          );
        return rows.length === 0 || this.#pushMatches(slice.select(rows), groups, next);
      },
    );
  }

  /** Hands on the build rows that the join keeps for their marks, which must be those of all the probe rows by now. */
  async pushBuildRows(next: Push): Promise<boolean> {
    const { pairs, conditions, keepsMatchedBuild, keepsUnmatchedBuild } = this.#join;
    if (!this.marks) return true;
    if (pairs === 'none' && conditions.length === 0) this.#table.spreadMarks(this.marks);
    const marks = this.marks.subarray(0, this.#table.none);
    if (keepsMatchedBuild && !(await this.#pushMarked(marks, true, next))) return false;
    return !keepsUnmatchedBuild || this.#pushMarked(marks, false, next);
  }

  async #pushMatches(probe: Frame, groups: Uint32Array, next: Push): Promise<boolean> {
    const { pairs, conditions, nearest } = this.#join;
    if (!nearest && !this.#table.hasUniqueKeys) {
      const isInner = !this.marks && !this.#join.keepsUnmatchedProbe;
      if (pairs === 'all')
        return isInner ? this.#pushPairs(probe, groups, next) : this.#pushOuterPairs(probe, groups, next);
      if (this.marks && pairs === 'none' && conditions.length > 0) return this.#markPairs(probe, groups, this.marks);
    }
    return this.#pushPicks(probe, await this.#picks(probe, groups), next);
  }

  /** The one build row for each probe row, or `none`. */
  async #picks(probe: Frame, groups: Uint32Array): Promise<Uint32Array> {
    const { conditions, nearest } = this.#join;
    const table = this.#table;
    const { arena, rowCount } = probe;
    if (nearest && table.nearest) {
      if (nearest.isUnbounded) return table.nearest.pickLast(groups, arena);
      return table.nearest.pick((await probe.columns([nearest.probe.name]))[0], groups, arena);
    }
    if (conditions.length === 0) return table.firstRowsOf(groups, arena);
    const rows = placesOfOthers(groups, table.noGroup, arena);
    const candidates = probe.select(rows);
    const found = rows.length === rowCount ? groups : takeNumbers(groups, rows, arena);
    return spreadNumbers(await this.#firstThatMeet(candidates, found), rows, rowCount, table.none, arena);
  }

  /** Most rows are settled by one of their first candidates, so the others of a large group are never listed. */
  async #firstThatMeet(probe: Frame, groups: Uint32Array): Promise<Uint32Array> {
    const table = this.#table;
    const { arena, rowCount } = probe;
    const picks = arena.array(Uint32Array, rowCount).fill(table.none);
    const pick = ({ probeRows, buildRows }: Pairs): void =>
      kernels.pickFirstPairs(probeRows.byteOffset, buildRows.byteOffset, probeRows.length, picks.byteOffset);
    let rows = sequence(rowCount, arena);
    if (table.hasUniqueKeys) {
      pick(await this.#meeting(probe, { probeRows: rows, buildRows: table.firstRowsOf(groups, arena) }, arena));
      return picks;
    }
    for (let tried = 0, taken = 1; rows.length > 0; taken *= ROUND_GROWTH) {
      for (const batch of pairBatches(table.members, groups, rows, tried, taken))
        pick(await this.#meeting(this.#repeated(probe, batch, batch.arena), batch, batch.arena));
      tried += taken;
      const keptCount = kernels.keepUnsettledRows(
        rows.byteOffset,
        rows.length,
        picks.byteOffset,
        table.none,
        groups.byteOffset,
        table.members.starts.byteOffset,
        tried,
      );
      rows = rows.subarray(0, keptCount);
    }
    return picks;
  }

  #pushPicks(probe: Frame, picks: Uint32Array, next: Push): Promise<boolean> | boolean {
    const { pairs, conditions, nearest, keepsUnmatchedProbe } = this.#join;
    const { arena } = probe;
    const keepsMatched = pairs !== 'none';
    this.#mark(picks);
    if (!keepsMatched && !keepsUnmatchedProbe) return true;
    const keepsAll = keepsMatched && !this.#given && (keepsUnmatchedProbe || (conditions.length === 0 && !nearest));
    if (keepsAll) return next(this.#beside(probe, picks, arena));
    const rows = this.#given
      ? placesOfNewRows(picks, this.#given, arena)
      : placesOfOthers(picks, this.#table.none, arena, !keepsMatched);
    return rows.length === 0 || next(this.#beside(probe.select(rows), takeNumbers(picks, rows, arena), arena));
  }

  /** Nothing here asks which pairs met the conditions, so they are listed only for a column that is read. */
  async #pushPairs(probe: Frame, groups: Uint32Array, next: Push): Promise<boolean> {
    const { supervisor, narrow } = this.#compiled;
    for (const batch of pairBatches(this.#table.members, groups, sequence(probe.rowCount, probe.arena))) {
      await supervisor.checkIn();
      const met = await narrow(this.#beside(this.#repeated(probe, batch, batch.arena), batch.buildRows, batch.arena));
      if (met.rowCount > 0 && !(await next(met))) return false;
    }
    return true;
  }

  async #pushOuterPairs(probe: Frame, groups: Uint32Array, next: Push): Promise<boolean> {
    const { members, none } = this.#table;
    const nextRow = probe.arena.zeros(Uint32Array, 1);
    for (const batch of pairBatches(members, groups, sequence(probe.rowCount, probe.arena))) {
      const { arena, doneCount } = batch;
      const met = await this.#meeting(this.#repeated(probe, batch, arena), batch, arena);
      this.#mark(met.buildRows);
      const pairs = this.#join.keepsUnmatchedProbe ? withUnmatched(met, nextRow, doneCount, none, arena) : met;
      if (pairs.probeRows.length === 0) continue;
      if (!(await next(this.#beside(this.#repeated(probe, pairs, arena), pairs.buildRows, arena)))) return false;
    }
    return true;
  }

  async #markPairs(probe: Frame, groups: Uint32Array, marks: Uint8Array): Promise<boolean> {
    const { members } = this.#table;
    this.#ends ??= this.#lifetime.copy(members.starts.subarray(1));
    for (const batch of unmarkedPairBatches(members, this.#ends, marks, groups))
      this.#mark((await this.#meeting(this.#repeated(probe, batch, batch.arena), batch, batch.arena)).buildRows);
    return true;
  }

  /** The pairs that meet the conditions. `probe` has a row for each pair. */
  async #meeting(probe: Frame, pairs: Pairs, arena: Arena): Promise<Pairs> {
    await this.#compiled.supervisor.checkIn();
    let { probeRows, buildRows } = pairs;
    await this.#compiled.narrow(this.#beside(probe, buildRows, arena), (kept) => {
      probeRows = takeNumbers(probeRows, kept, arena);
      buildRows = takeNumbers(buildRows, kept, arena);
    });
    return { probeRows, buildRows };
  }

  #mark(buildRows: Uint32Array): void {
    if (this.marks) kernels.markRows(buildRows.byteOffset, buildRows.length, this.marks.byteOffset);
  }

  async #pushMarked(marks: Uint8Array, isMatched: boolean, next: Push): Promise<boolean> {
    const arena = new Arena();
    try {
      for (let start = 0; start < marks.length; start += MAX_FLUSHED_ROWS) {
        const rows = maskToRows(marks.subarray(start, start + MAX_FLUSHED_ROWS), arena, !isMatched);
        kernels.shiftOffsets(rows.byteOffset, rows.length, start, rows.byteOffset);
        if (
          rows.length > 0 &&
          !(await next(this.#beside(this.#absentProbe(rows.length, isMatched, arena), rows, arena)))
        )
          return false;
        arena.release();
        await this.#compiled.supervisor.checkIn();
      }
      return true;
    } finally {
      arena.release();
    }
  }

  /** The probe side's columns, for build rows that go out alone. */
  #absentProbe(rowCount: number, isMatched: boolean, arena: Arena): Frame {
    const { probeFields, matchedValues } = this.#join;
    return new Frame(rowCount, arena, async (names, target, rows) => {
      const length = rows?.length ?? rowCount;
      const values = isMatched ? this.#compiled.matchedValues.evaluate([], length, target) : [];
      return names.map(
        (name): Column =>
          values[matchedValues.findIndex((each) => each.name === name)] ??
          repeatValue(probeFields.filter((field) => field.name === name)[0].type, length),
      );
    });
  }

  #repeated(probe: Frame, { probeRows }: Pairs, arena: Arena): Frame {
    return gatheredFrame(probe, probeRows, arena, this.#compiled.supervisor);
  }

  /** The probe rows, with the columns of one build row beside each. */
  #beside(probe: Frame, buildRows: Uint32Array, arena: Arena): Frame {
    return widenedFrame(probe, arena, (name, target, rows) => {
      if (!this.#table.has(name)) return undefined;
      const picked = rows ? takeNumbers(buildRows, rows, target) : buildRows;
      return this.#compiled.supervisor.repeating(() => this.#table.take(name, picked, target));
    });
  }
}
