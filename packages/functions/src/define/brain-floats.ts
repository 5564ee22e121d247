// A BFloat16 has no arithmetic of its own. A function that refuses one is given the Float32 of the same value.
import { MergeTreeError } from '@mt/bytes';
import { type DataType, makeCast, types, withoutBFloat16 } from '@mt/columns';
import type { Call } from './call.js';
import type { Implementation, Input } from './definition.js';

type Bind = (call: Call) => Implementation;

const CAST_OPTIONS = { timeZone: 'UTC' };

function widenedCall(call: Call, replacement: DataType): Call {
  return call.with(call.args.map((argument) => ({ ...argument, type: withoutBFloat16(argument.type, replacement) })));
}

function bindWidened(call: Call, bind: Bind): Implementation {
  const widened = widenedCall(call, types.Float32);
  const inner = bind(widened);
  // A result that takes its type from the argument, as that of `round` does, goes back to BFloat16.
  const followsArgument =
    inner.type.name === 'Float32' &&
    !call.types.some(({ name }) => name === 'Float32') &&
    bind(widenedCall(call, types.Float64)).type.name === 'Float64';
  const type = followsArgument ? types.BFloat16 : inner.type;
  const casts = call.types.map((from, index) => makeCast(from, widened.types[index], CAST_OPTIONS));
  const narrow = makeCast(inner.type, type, CAST_OPTIONS);
  return {
    ...inner,
    type,
    run(columns, rowCount, arena) {
      const inputs = columns.map((column, index) => casts[index](column, arena) as Input);
      return narrow(inner.run(inputs, rowCount, arena), arena);
    },
  };
}

export function wideningBFloat16(call: Call, bind: Bind): Implementation {
  if (call.types.every((type) => withoutBFloat16(type) === type)) return bind(call);
  try {
    return bind(call);
  } catch (error) {
    if (!(error instanceof MergeTreeError) || error.name !== 'ILLEGAL_TYPE_OF_ARGUMENT') throw error;
    return bindWidened(call, bind);
  }
}
