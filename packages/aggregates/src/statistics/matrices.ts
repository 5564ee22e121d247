// A statistic of two arguments, for every pair of several.
import { arrayType, concatColumns, type TupleColumn, takeRows, tupleType, types } from '@mt/columns';
import { together } from '../accumulators/together.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { numberArgument } from '../arguments.js';
import { evenArrays } from '../arrays.js';
import { withAdd } from '../combinators/wrapping.js';
import { noForm } from '../states/forms.js';
import { converting } from '../templates.js';
import { moments } from './moments.js';

const MAX_ARGUMENTS = 64;

function bindMatrix(call: AggregateCall, { bind }: AggregateDefinition): AggregateFunction {
  const size = call.argumentTypes.length;
  const cells = call.argumentTypes.flatMap((left, row) =>
    call.argumentTypes.map((right, column) =>
      withAdd(bind({ ...call, argumentTypes: [left, right] }), (accumulator, args, grouping) =>
        accumulator.add([args[row], args[column]], grouping),
      ),
    ),
  );
  return {
    ...noForm(call),
    partialType: tupleType(cells.map(({ partialType }) => partialType)),
    resultType: arrayType(arrayType(cells[0].resultType)),
    create: (arena) => together(cells.map((cell) => cell.create(arena))),
    finish(partial, arena) {
      const { length, elements } = partial as TupleColumn;
      const byCell = concatColumns(
        cells.map((cell, place) => cell.finish(elements[place], arena)),
        arena,
      );
      const rows = Uint32Array.from(
        { length: byCell.length },
        (_, at) => (at % cells.length) * length + Math.floor(at / cells.length),
      );
      return evenArrays(evenArrays(takeRows(byCell, rows, arena), size, length * size, arena), size, length, arena);
    },
  };
}

export const matrices: readonly AggregateDefinition[] = moments
  .filter(({ name }) => ['corr', 'covarPop', 'covarSamp'].includes(name))
  .map((pair) => ({
    name: `${pair.name}Matrix`,
    description: `\`${pair.name}\` of each pair of the arguments`,
    arity: [1, MAX_ARGUMENTS],
    nullableAdds: 'nothing',
    bind(call) {
      const given = call.argumentTypes.map((_, index) => numberArgument(call, index));
      const argumentTypes = given.map(() => types.Float64);
      return converting(bindMatrix({ ...call, argumentTypes }, pair), given, argumentTypes);
    },
  }));
