import { MergeTreeError } from '@mt/bytes';
import { type DataType, type FixedType, isNumber } from '@mt/columns';
import type { AggregateCall } from './aggregate-function.js';

export function illegalArgument(name: string, type: DataType, expected: string): MergeTreeError {
  return new MergeTreeError(
    'ILLEGAL_TYPE_OF_ARGUMENT',
    `The aggregate function ${name} takes ${expected}, not ${type.name}`,
  );
}

export function numberArgument({ name, argumentTypes }: AggregateCall, index = 0): FixedType {
  const type = argumentTypes[index];
  if (isNumber(type) || type.kind === 'Enum') return type;
  throw illegalArgument(name, type, 'a number');
}
