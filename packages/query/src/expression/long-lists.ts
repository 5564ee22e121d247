// Programs write lists of any length, as for IN. A call would make a column of each item.
import { columnFromValues, columnValues, copyValue, type DataType, makeCast, type Value } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { argumentOf } from './compile.js';
import { type Constant, constant, type Expression } from './expression.js';

const MIN_ITEMS = 64;

/** The places of the items of each type. */
function byType(items: readonly Constant[]): number[][] {
  const places = new Map<string, number[]>();
  for (const [place, { type }] of items.entries()) {
    if (!places.has(type.name)) places.set(type.name, []);
    places.get(type.name)?.push(place);
  }
  return [...places.values()];
}

function convertedValues(items: readonly Constant[], type: DataType, { context }: Environment): Value[] {
  const values = items.map(({ value }) => value);
  for (const places of byType(items)) {
    const from = items[places[0]].type;
    if (from.name === type.name) continue;
    const given = columnFromValues(
      from,
      places.map((place) => values[place]),
    );
    withArena((arena) => {
      for (const [index, value] of columnValues(makeCast(from, type, context)(given, arena), type).entries())
        values[places[index]] = copyValue(value);
    });
  }
  return values;
}

/** What a call of `array` or `tuple` gives, if it has many arguments and all are constants. */
export function listOfConstants(
  name: string,
  args: readonly Expression[],
  environment: Environment,
): Constant | undefined {
  if (args.length < MIN_ITEMS || (name !== 'array' && name !== 'tuple')) return undefined;
  if (!args.every((argument) => argument.kind === 'constant')) return undefined;
  const { type } = environment.library.functions.bind(name, args.map(argumentOf), environment.context);
  if (type.kind === 'Array') return constant(convertedValues(args, type.item, environment), type);
  return constant(
    args.map(({ value }) => value),
    type,
  );
}
