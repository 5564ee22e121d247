// ORDER BY … WITH FILL adds rows for the missing points of a grid. With several filled keys, the grid of a later key
// starts again for each value of the keys before it.
import {
  type Block,
  blockFromRows,
  compareValues,
  copyValue,
  defaultValue,
  type Field,
  repeatValue,
  type Value,
  valueAt,
  valueReader,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { compile } from '../expression/compile.js';
import type { Expression } from '../expression/expression.js';
import type { FillKey, FillPlan, FillStep } from '../plan/plan.js';

const BLOCK_ROWS = 8192;

type Point = number | bigint;
type Row = Value[];

/** An expression as a function of one row. */
function rowFunction(expression: Expression, fields: readonly Field[], environment: Environment): (row: Row) => Value {
  const program = compile([expression], environment);
  const places = program.inputs.map((name) => fields.findIndex((field) => field.name === name));
  return (row) =>
    withArena((arena) => {
      const inputs = places.map((place) => repeatValue(fields[place].type, 1, row[place]));
      return copyValue(valueAt(program.evaluate(inputs, 1, arena)[0], expression.type, 0));
    });
}

function stepper(step: FillStep, key: Field, environment: Environment): (point: Point) => Point {
  if (typeof step !== 'object') return (point) => (point as number) + (step as number);
  const next = rowFunction(step, [key], environment);
  return (point) => next([point]) as Point;
}

/** The grid of one key, and how far it has been walked. */
class Grid {
  readonly place: number;
  readonly key: FillKey;
  readonly #step: (point: Point) => Point;
  readonly #staleAfter: ((point: Point) => Point) | undefined;
  #next: Point | undefined;
  /** No point is added from here on. */
  #end: Point | undefined;

  constructor(key: FillKey, fields: readonly Field[], environment: Environment) {
    this.key = key;
    this.place = fields.findIndex(({ name }) => name === key.name);
    this.#step = stepper(key.step, key, environment);
    this.#staleAfter = key.staleness === undefined ? undefined : stepper(key.staleness, key, environment);
  }

  restart(): void {
    [this.#next, this.#end] = [this.key.from, this.key.to];
  }

  /** The missing points before `value`, or without one all that are left. */
  *pointsBefore(value?: Point): Generator<Point> {
    if (value === undefined && this.#end === undefined) return;
    for (
      let point = this.#next;
      point !== undefined && this.#isBefore(point, value) && this.#isBefore(point, this.#end);
      point = this.#next
    ) {
      this.#advance(point);
      yield point;
    }
  }

  /** A stored row has this value. */
  pass(value: Point): void {
    if (this.#staleAfter) {
      const stale = this.#staleAfter(value);
      this.#end = this.#isBefore(stale, this.key.to) ? stale : this.key.to;
      // The grid goes on where it was, past the points that had gone stale.
      while (this.#next !== undefined && this.#isBefore(this.#next, value)) this.#advance(this.#next);
    }
    if (this.#next === undefined || compareValues(this.#next, value) === 0) this.#advance(value);
  }

  #advance(point: Point): void {
    const next = this.#step(point);
    // A date that wraps around, or a float too large for its step, would never reach the end.
    this.#next = this.#isBefore(point, next) ? next : (this.key.descending ? -1 : 1) * Infinity;
  }

  #isBefore(point: Point, bound: Point | undefined): boolean {
    return bound === undefined || (this.key.descending ? point > bound : point < bound);
  }
}

const isPoint = (value: Value): value is Point => typeof value === 'bigint' || Number.isFinite(value);

class Filler {
  readonly #grids: Grid[];
  readonly #prefixPlaces: number[];
  readonly #defaults: Row;
  readonly #interpolations: (readonly [place: number, compute: (row: Row) => Value])[];
  #lastStored: Row | undefined;
  /** The last row given for this prefix. Before the first, it is all defaults. */
  #previous: Row;

  constructor({ prefix, keys, interpolations }: FillPlan, fields: readonly Field[], environment: Environment) {
    const placeOf = ({ name }: { name: string }): number => fields.findIndex((field) => field.name === name);
    this.#grids = keys.map((key) => new Grid(key, fields, environment));
    this.#prefixPlaces = prefix.map(placeOf);
    this.#defaults = fields.map(({ type }) => defaultValue(type));
    this.#previous = this.#defaults;
    this.#interpolations = interpolations.map((each) => [
      placeOf(each),
      rowFunction(each.expression, fields, environment),
    ]);
  }

  /** The rows that are missing before a stored one, and then that row. */
  *upTo(row: Row): Generator<Row> {
    const last = this.#lastStored;
    const differs = (place: number): boolean => !last || compareValues(last[place], row[place]) !== 0;
    const isNewPrefix = !last || this.#prefixPlaces.some(differs);
    const changed = isNewPrefix ? -1 : this.#grids.findIndex(({ place }) => differs(place));
    if (isNewPrefix || changed >= 0) {
      if (last) yield* this.#close(last, changed + 1);
      if (isNewPrefix) this.#previous = this.#defaults;
      for (let level = Math.max(changed, 0); level < this.#grids.length; level++) {
        const grid = this.#grids[level];
        if (level > changed) grid.restart();
        const value = row[grid.place];
        if (!isPoint(value)) continue;
        yield* this.#missing(row, level, value);
        grid.pass(value);
      }
    }
    [this.#lastStored, this.#previous] = [row, row];
    yield row;
  }

  *rest(): Generator<Row> {
    if (this.#lastStored) return yield* this.#close(this.#lastStored, 0);
    if (this.#prefixPlaces.length > 0) return;
    this.#grids[0].restart();
    yield* this.#missing(this.#defaults, 0);
  }

  *#close(last: Row, firstLevel: number): Generator<Row> {
    for (let level = this.#grids.length - 1; level >= firstLevel; level--) yield* this.#missing(last, level);
  }

  /** Rows that are like `model` in the keys before `level`. */
  *#missing(model: Row, level: number, before?: Point): Generator<Row> {
    const grid = this.#grids[level];
    for (const point of grid.pointsBefore(before)) yield* this.#expand(model.with(grid.place, point), level + 1);
  }

  /** Under an added point, each later key starts at its FROM and runs to its TO. */
  *#expand(model: Row, level: number): Generator<Row> {
    const grid = this.#grids[level];
    if (!grid) return yield this.#made(model);
    const { from, to } = grid.key;
    grid.restart();
    if (from !== undefined && to !== undefined) yield* this.#missing(model, level);
    else yield* this.#expand(model.with(grid.place, from ?? this.#defaults[grid.place]), level + 1);
  }

  #made(model: Row): Row {
    const row = [...this.#defaults];
    for (const [place, compute] of this.#interpolations) row[place] = compute(this.#previous);
    for (const place of [...this.#prefixPlaces, ...this.#grids.map((grid) => grid.place)]) row[place] = model[place];
    this.#previous = row;
    return row;
  }
}

export async function* fillRows(
  plan: FillPlan,
  blocks: AsyncIterable<Block>,
  fields: readonly Field[],
  environment: Environment,
): AsyncGenerator<Block> {
  const filler = new Filler(plan, fields, environment);
  const pending: Row[] = [];
  function* inBlocks(rows: Iterable<Row>): Generator<Block> {
    for (const row of rows) if (pending.push(row) === BLOCK_ROWS) yield blockFromRows(fields, pending.splice(0));
  }
  function* filled({ columns, rowCount }: Block): Generator<Row> {
    const readers = columns.map((column, index) => valueReader(column, fields[index].type));
    for (let row = 0; row < rowCount; row++) yield* filler.upTo(readers.map((read) => read(row)));
  }
  for await (const block of blocks) yield* inBlocks(filled(block));
  yield* inBlocks(filler.rest());
  if (pending.length > 0) yield blockFromRows(fields, pending);
}
