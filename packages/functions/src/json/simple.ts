// These look for `"name":` anywhere, and read what follows without checking the rest.
import { type DataType, types } from '@mt/columns';
import { type BytesArgument, type ScalarCall, scalars } from '@mt/kernels/internal';
import type { FunctionDefinition } from '../define/definition.js';
import { constant, TEXT } from '../define/formula.js';
import { scalar } from '../define/scalar.js';

function simple(
  name: string,
  description: string,
  type: DataType,
  kernel: (text: BytesArgument, name: BytesArgument) => ScalarCall,
): FunctionDefinition {
  return {
    ...scalar(`simpleJSON${name}`, description, [TEXT, constant(TEXT)], type, kernel),
    aliases: [`visitParam${name}`],
  };
}

export const simpleJsonFunctions = (): FunctionDefinition[] => [
  simple('Has', 'Whether a field of some name occurs.', types.UInt8, scalars.simpleJsonHas),
  simple('ExtractUInt', 'The UInt64 in the first field of a name.', types.UInt64, (text, name) =>
    scalars.simpleJsonInteger(text, name, false),
  ),
  simple('ExtractInt', 'The Int64 in the first field of a name.', types.Int64, (text, name) =>
    scalars.simpleJsonInteger(text, name, true),
  ),
  simple('ExtractFloat', 'The Float64 in the first field of a name.', types.Float64, scalars.simpleJsonFloat),
  simple('ExtractBool', 'Whether the first field of a name is true.', types.UInt8, scalars.simpleJsonBool),
  simple('ExtractRaw', 'The JSON in the first field of a name.', types.String, scalars.simpleJsonRaw),
  simple('ExtractString', 'The string in the first field of a name.', types.String, scalars.simpleJsonString),
];
