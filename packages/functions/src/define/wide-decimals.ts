// A sum of Decimals is a Decimal128, so reports are full of them. Their values mostly fit 64 bits, where kernels work.
import { constantColumn, type DataType, type FixedColumn } from '@mt/columns';
import { narrowed, narrowType, widened } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Call } from './call.js';
import type { Implementation, Input } from './definition.js';
import { withFastPath } from './templates.js';

/** A wide Decimal as one of its `narrowType`, unless a value is too large for that. */
export function narrowInput(column: Input, type: DataType, arena: Arena): Input | undefined {
  const narrow = narrowed((column.kind === 'constant' ? column.value : column) as FixedColumn, type, arena);
  return narrow && column.kind === 'constant' ? constantColumn(narrow, column.length) : narrow;
}

/** For a function whose result has its first argument's type, and is at most twice as large as an argument. */
export function withNarrowDecimals(call: Call, bind: (call: Call) => Implementation): Implementation {
  const general = bind(call);
  if (narrowType(general.type) === general.type) return general;
  const narrow = bind(
    call.with(call.args.map((each) => (narrowType(each.type) === each.type ? each : { type: narrowType(each.type) }))),
  );
  if (narrow.isRowByRow) return general;
  return withFastPath(general, (columns, rowCount, arena) => {
    const inputs = columns.map((column, place) => narrowInput(column, call.types[place], arena));
    if (!inputs.every((each) => each !== undefined)) return undefined;
    const result = narrow.run(inputs, rowCount, arena);
    return result.kind === 'fixed' ? widened(result, general.type, arena) : undefined;
  });
}
