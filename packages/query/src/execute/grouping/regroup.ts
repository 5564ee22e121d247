// ROLLUP, CUBE, GROUPING SETS and WITH TOTALS. The rows are grouped once, by every key; coarser groups merge those states.
import { yieldIfDue } from '@mt/bytes';
import {
  type Block,
  type Column,
  copyColumn,
  type Field,
  makeCast,
  maskToRows,
  moveToHeap,
  repeatValue,
  takeRows,
  truthMask,
} from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import { compile } from '../../expression/compile.js';
import { type Expression, fieldOf } from '../../expression/expression.js';
import { GROUPING_SET, type RegroupPlan } from '../../plan/plan.js';
import { bindAggregates, type GroupRows, GroupTable } from './group-table.js';

export class Regrouping {
  readonly #plan: RegroupPlan;
  readonly #environment: Environment;
  readonly #functions: ReturnType<typeof bindAggregates>;
  readonly #everyKey: readonly number[];

  constructor(plan: RegroupPlan, environment: Environment) {
    this.#plan = plan;
    this.#environment = environment;
    this.#functions = bindAggregates(plan.input, environment);
    this.#everyKey = [...plan.input.keys.keys()];
  }

  /** The columns of the finest groups: the keys, then the states. */
  get stateFields(): Field[] {
    const { keys, aggregates } = this.#plan.input;
    const states = aggregates.map(({ name }, index) => ({ name, type: this.#functions[index].partialType }));
    return [...keys.map(fieldOf), ...states];
  }

  *groups(finest: Block, fields: readonly Field[]): Generator<Block> {
    for (const [number, set] of this.#plan.sets.entries()) {
      if (finest.rowCount === 0 && !(set.length === 0 && this.#plan.alwaysHasRow)) continue;
      yield withArena((arena) => this.#finish(this.#merge(finest, set, arena), set, number, fields, arena));
    }
  }

  async totals(finest: AsyncIterable<Block>, fields: readonly Field[]): Promise<Block> {
    const { totalsCondition } = this.#plan;
    const arena = new Arena();
    try {
      const table = this.#tableFor([], arena);
      for await (const block of finest) {
        withArena((scratch) =>
          this.#add(table, totalsCondition ? this.#meeting(totalsCondition, block, scratch) : block, [], scratch),
        );
        await yieldIfDue();
      }
      return this.#finish(table.partial(arena), [], 0, fields, arena);
    } finally {
      arena.release();
    }
  }

  #meeting(condition: Expression, finest: Block, arena: Arena): Block {
    const program = compile([condition], this.#environment, arena);
    const fields = program.inputs.map((name) => ({ name, type: condition.type }));
    // Finishing may reorder a state's memory, so it works on a copy.
    const copy = {
      isPartial: true,
      rowCount: finest.rowCount,
      columns: finest.columns.map((column) => moveToHeap(column, arena)),
    };
    const { columns } = this.#finish(copy, this.#everyKey, 0, fields, arena);
    const [truths] = program.evaluate(
      columns.map((column) => moveToHeap(column, arena)),
      finest.rowCount,
      arena,
    );
    const rows = maskToRows(truthMask(truths, condition.type, arena), arena);
    return { ...finest, rowCount: rows.length, columns: finest.columns.map((column) => takeRows(column, rows, arena)) };
  }

  #tableFor(set: readonly number[], arena: Arena): GroupTable {
    const keyTypes = set.map((place) => this.#plan.input.keys[place].expression.type);
    return new GroupTable({ keyTypes, functions: this.#functions, argumentPlaces: [] }, arena);
  }

  #add(table: GroupTable, { rowCount, columns }: Block, set: readonly number[], scratch: Arena): void {
    const used = [...set.map((place) => columns[place]), ...columns.slice(this.#everyKey.length)];
    if (rowCount > 0)
      table.add({ isPartial: true, rowCount, columns: used.map((column) => moveToHeap(column, scratch)) }, scratch);
  }

  #merge(finest: Block, set: readonly number[], arena: Arena): GroupRows {
    const table = this.#tableFor(set, arena);
    this.#add(table, finest, set, arena);
    return table.partial(arena);
  }

  #finish(
    { rowCount, columns }: GroupRows,
    set: readonly number[],
    setNumber: number,
    fields: readonly Field[],
    arena: Arena,
  ): Block {
    const { input, keyTypes } = this.#plan;
    const columnOf = ({ name }: Field): Column => {
      if (name === GROUPING_SET.name) return repeatValue(GROUPING_SET.type, rowCount, setNumber + 1);
      const key = input.keys.findIndex((each) => each.name === name);
      if (key >= 0 && !set.includes(key)) return repeatValue(keyTypes[key], rowCount);
      if (key >= 0)
        return makeCast(
          input.keys[key].expression.type,
          keyTypes[key],
          this.#environment.context,
        )(columns[set.indexOf(key)], arena);
      const place = input.aggregates.findIndex((each) => each.name === name);
      return this.#functions[place].finish(columns[set.length + place], arena);
    };
    return { rowCount, fields, columns: fields.map((field) => copyColumn(columnOf(field))) };
  }
}
