import type { Accumulator, BoundAggregate, Grouping } from '@mt/aggregates';
import { type Column, type DataType, KeyTable } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import type { Aggregation } from '../../plan/plan.js';
import { KeyRuns } from './key-runs.js';

export function bindAggregates(
  { aggregates }: Pick<Aggregation, 'aggregates'>,
  { library }: Environment,
): BoundAggregate[] {
  return aggregates.map(({ call }) =>
    library.aggregates.bind(
      call.name,
      call.args.map(({ type }) => type),
      call.parameters,
    ),
  );
}

export interface GroupLayout {
  readonly keyTypes: readonly DataType[];
  readonly functions: readonly BoundAggregate[];
  /** For each function, the places of its arguments among the columns of raw rows, which begin with the keys. */
  readonly argumentPlaces: readonly (readonly number[])[];
}

/** Rows on their way into groups: the keys, then either the functions' arguments or their partial states. */
export interface GroupRows {
  readonly isPartial: boolean;
  readonly rowCount: number;
  readonly columns: readonly Column[];
}

/** Some groups, and the state of every aggregate function for each. */
export class GroupTable {
  readonly #layout: GroupLayout;
  readonly #keys: KeyTable | KeyRuns | undefined;
  readonly #accumulators: Accumulator[];
  /** How many rows it has taken in. */
  rowCount = 0;

  constructor(layout: GroupLayout, arena: Arena, expectedGroups = 0, hasRuns = false) {
    this.#layout = layout;
    if (hasRuns) this.#keys = new KeyRuns(layout.keyTypes[0], arena);
    else this.#keys = layout.keyTypes.length > 0 ? new KeyTable(layout.keyTypes, arena, expectedGroups) : undefined;
    this.#accumulators = layout.functions.map((each) => each.create(arena));
  }

  get size(): number {
    return this.#keys?.size ?? 1;
  }

  add({ isPartial, rowCount, columns }: GroupRows, scratch: Arena): void {
    const keyCount = this.#layout.keyTypes.length;
    const groups = this.#keys?.insert(columns.slice(0, keyCount), rowCount, scratch);
    const grouping: Grouping = { rowCount, groups, groupCount: this.size, scratch };
    for (const [index, accumulator] of this.#accumulators.entries()) {
      if (isPartial) accumulator.merge(columns[keyCount + index], grouping);
      else
        accumulator.add(
          this.#layout.argumentPlaces[index].map((place) => columns[place]),
          grouping,
        );
    }
    this.rowCount += rowCount;
  }

  /** A row for each group. The columns may share the table's memory, so add nothing afterwards. */
  partial(arena: Arena): GroupRows {
    const states = this.#accumulators.map((accumulator) => accumulator.partial(this.size, arena));
    return { isPartial: true, rowCount: this.size, columns: [...(this.#keys?.keyColumns(arena) ?? []), ...states] };
  }
}
