// Applies to a scan what the joins above it have learnt of their keys: to its indexes, and then to its rows.
import { columnFromValues, columnValues, isNullable, nullableType, types, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import { makeCall } from '../../expression/build.js';
import { compile } from '../../expression/compile.js';
import { compound, constant, type Expression } from '../../expression/expression.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';
import { type KeyFilter, type KeySummary, rowsInFilter } from './key-filter.js';

// Selecting the rows costs about as much as the rest would have in the join.
const MAX_KEPT_SHARE = 0.7;
// Sorted rows may pass for a long stretch and then fail, so a filter that gains nothing only rests, longer each time.
const REST_GROWTH = 4;
const MAX_RESTING_FRAMES = 64;
// With more keys than that, a search of the index takes longer than the few granules that their range would add.
const ROWS_PER_LISTED_KEY = 16384;
const ALWAYS_LISTED_KEYS = 64;

/** The values of `expression`, over a scan's columns, must be among a join's keys. */
export interface ScanFilter extends KeySummary {
  readonly expression: Expression;
}

export interface RuntimeFilterStep {
  readonly kind: 'runtimeFilter';
  readonly filters: readonly Pick<ScanFilter, 'expression' | 'filter'>[];
}

export function runtimeFilterStep(filters: readonly ScanFilter[]): RuntimeFilterStep {
  return { kind: 'runtimeFilter', filters: filters.map(({ expression, filter }) => ({ expression, filter })) };
}

/** Conditions that every row which passes the filter meets. */
export function hintsOf(
  { expression, members, range }: ScanFilter,
  tableRowCount: number | undefined,
  environment: Environment,
): Expression[] {
  const maxListed = Math.max((tableRowCount ?? Infinity) / ROWS_PER_LISTED_KEY, ALWAYS_LISTED_KEYS);
  const plain = unwrapType(expression.type);
  if (range && !(members && members.length <= maxListed))
    return ['greaterOrEquals', 'lessOrEquals'].map((name, place) =>
      makeCall(name, [expression, constant(range[place], plain)], environment),
    );
  if (!members) return [];
  return [
    compound({
      kind: 'membership',
      args: [expression],
      members: columnFromValues(expression.type, columnValues(members, plain)),
      setKey: `join keys ${crypto.randomUUID()}`,
      negated: false,
      type: isNullable(expression.type) ? nullableType(types.UInt8) : types.UInt8,
    }),
  ];
}

interface Test {
  /** The share of the rows that passed it last. */
  keptShare: number;
  apply(frame: Frame): Promise<Frame>;
}

function adaptiveTest(expression: Expression, given: KeyFilter, environment: Environment, lifetime: Arena): Test {
  const program = compile([expression], environment, lifetime);
  const filter = { ...given, words: lifetime.copy(given.words) };
  let restingFrames = 0;
  let nextRest = REST_GROWTH;
  return {
    keptShare: 0,
    async apply(frame) {
      if (restingFrames-- > 0) return frame;
      const rows = rowsInFilter(filter, (await frame.evaluate(program))[0], frame.arena);
      this.keptShare = rows.length / frame.rowCount;
      const gains = this.keptShare <= MAX_KEPT_SHARE;
      restingFrames = gains ? 0 : nextRest;
      nextRest = gains ? REST_GROWTH : Math.min(nextRest * REST_GROWTH, MAX_RESTING_FRAMES);
      return gains ? frame.select(rows) : frame;
    },
  };
}

export function runtimeFilterOperator(
  { filters }: RuntimeFilterStep,
  environment: LaneEnvironment,
  lifetime: Arena,
): Operator {
  const tests = filters.map(({ expression, filter }) => adaptiveTest(expression, filter, environment, lifetime));
  async function narrow(frame: Frame): Promise<Frame> {
    let narrowed = frame;
    for (const test of tests.sort((left, right) => left.keptShare - right.keptShare))
      if (narrowed.rowCount > 0) narrowed = await test.apply(narrowed);
    return narrowed;
  }
  const inSlices = environment.supervisor.slicer();
  return {
    push: (frame, next) => inSlices(frame, narrow, (_, narrowed) => narrowed.rowCount === 0 || next(narrowed)),
  };
}
