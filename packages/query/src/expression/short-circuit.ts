// `if(x = 0, 0, intDiv(1, x))` must not fail. This computes each argument only for the rows that reach it.
import { type Column, type DataType, flatten, repeatValue, sequence, takeRows, truthMask } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from './expression.js';

export const SHORT_CIRCUITS: ReadonlySet<string> = new Set(['if', 'multiIf', 'and', 'or']);

/** A column of all rows, in which those that were not picked hold whatever comes to hand. */
function spread(column: Column, picked: Uint32Array, rowCount: number, arena: Arena): Column {
  const places = arena.zeros(Uint32Array, rowCount);
  for (const [place, row] of picked.entries()) places[row] = place;
  return takeRows(column, places, arena);
}

/** The rows whose value does not settle an AND (as false does) or else is not true. */
function undecided(column: Column, type: DataType, isAnd: boolean, picked: Uint32Array, arena: Arena): Uint32Array {
  const truths = truthMask(column, type, arena);
  if (!isAnd) return picked.filter((_, place) => !truths[place]);
  const flat = flatten(column, arena);
  return picked.filter((_, place) => truths[place] || (flat.kind === 'nullable' && flat.nulls[place]));
}

export function evaluateLazily(
  { name, args }: Call,
  rowCount: number,
  arena: Arena,
  evaluate: (index: number, picked: Uint32Array) => Column,
): Column[] {
  const isBranching = name === 'if' || name === 'multiIf';
  let open = sequence(rowCount, arena);
  let taking = open;
  return args.map(({ type }, index) => {
    const isResult = isBranching && (index % 2 === 1 || index === args.length - 1);
    const picked = isResult && index % 2 === 1 ? taking : open;
    const column = picked.length > 0 ? evaluate(index, picked) : repeatValue(type, 0);
    if (!isResult) {
      const truths = truthMask(column, type, arena);
      taking = picked.filter((_, place) => truths[place]);
      open = undecided(column, type, name === 'and', picked, arena);
    }
    return picked.length > 0 ? spread(column, picked, rowCount, arena) : repeatValue(type, rowCount);
  });
}
