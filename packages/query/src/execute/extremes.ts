import {
  type Block,
  blockFromRows,
  type Column,
  compareValues,
  copyValue,
  type DataType,
  defaultValue,
  type Field,
  flatten,
  type TupleColumn,
  type Value,
  valueReader,
} from '@mt/columns';
import { withArena } from '@mt/kernels';

type Bounds = readonly [least: Value, greatest: Value];

/** NULLs and NaNs count only where there is nothing else. A tuple's elements are taken apart. */
function widen(bounds: Bounds | undefined, column: Column, type: DataType): Bounds {
  if (type.kind === 'Tuple') {
    const each = withArena((arena) =>
      (flatten(column, arena) as TupleColumn).elements.map((element, index) =>
        widen(bounds?.map((tuple) => (tuple as Value[])[index]) as Bounds | undefined, element, type.elements[index]),
      ),
    );
    return [each.map(([least]) => least), each.map(([, greatest]) => greatest)];
  }
  const read = valueReader(column, type);
  const isMissing = (value: Value): boolean => value === null || Number.isNaN(value);
  let [least, greatest] = bounds ?? [read(0), read(0)];
  for (let row = 0; row < column.length; row++) {
    const value = read(row);
    if (compareValues(value, least) < 0) least = value;
    if (isMissing(greatest) || (!isMissing(value) && compareValues(value, greatest) > 0)) greatest = value;
  }
  return [copyValue(least), copyValue(isMissing(greatest) ? least : greatest)];
}

/** The least and the greatest value of each column of a result. */
export class Extremes {
  readonly #fields: readonly Field[];
  #bounds: Bounds[] | undefined;

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
  }

  add({ columns, rowCount }: Block): void {
    if (rowCount === 0) return;
    this.#bounds = this.#fields.map(({ type }, index) =>
      type.kind === 'AggregateFunction'
        ? [defaultValue(type), defaultValue(type)]
        : widen(this.#bounds?.[index], columns[index], type),
    );
  }

  /** Two rows, or nothing if the result had none. */
  get block(): Block | undefined {
    const bounds = this.#bounds;
    return (
      bounds &&
      blockFromRows(
        this.#fields,
        [0, 1].map((side) => bounds.map((each) => each[side])),
      )
    );
  }
}
