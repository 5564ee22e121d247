// fahrenheit(celsius) works on a whole column at a time, with no object for a row.
import { fixedColumn, flatten, isNumber, makeCast, types } from '@mt/columns';
import { defineFunction } from '@mt/functions';
import { noteThread } from './trace.js';

export function fahrenheit(trace) {
  return defineFunction({
    name: 'fahrenheit',
    description: 'Degrees Celsius in degrees Fahrenheit.',
    arity: 1,
    bind(call) {
      call.expectAll(isNumber, 'a number');
      const cast = makeCast(call.types[0], types.Float64, { timeZone: call.context.timeZone });
      function run([column], rowCount, arena) {
        noteThread(trace, 'function');
        const celsius = flatten(cast(column, arena), arena).data;
        const result = arena.array(Float64Array, rowCount);
        for (let row = 0; row < rowCount; row++) result[row] = (celsius[row] * 9) / 5 + 32;
        return fixedColumn(result);
      }
      return { type: types.Float64, run };
    },
  });
}
