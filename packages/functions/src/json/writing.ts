// The functions that make JSON.
import { type Column, types } from '@mt/columns';
import { type JsonValues, joinPieces, jsonOptionsOf, jsonWriter } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { JsonKind } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { BYTES, checkParameters } from '../define/formula.js';
import { documentsOf } from './documents.js';

function bindMergePatch(call: Call): Implementation {
  checkParameters(call, [BYTES]);
  function objectsOf(column: Column, arena: Arena): JsonValues {
    const documents = documentsOf(column, arena).withinLimits();
    if (!documents.maskOf(JsonKind.object).includes(0)) return documents;
    throw call.error('BAD_ARGUMENTS', 'each argument must be a JSON object');
  }
  return {
    type: types.String,
    canThrow: true,
    // A single object is written afresh too.
    run: ([first, ...patches], _, arena) =>
      (patches.length > 0 ? patches : [first]).reduce<Column>(
        (merged, patch) => objectsOf(merged, arena).mergedWith(objectsOf(patch, arena)),
        first,
      ),
  };
}

function bindToJson({ types: [type], context }: Call): Implementation {
  const write = jsonWriter(type, jsonOptionsOf(context.settings ?? {}, context.timeZone));
  return { type: types.String, run: ([column], rowCount, arena) => joinPieces(write(column, arena), rowCount, arena) };
}

export const jsonWritingFunctions = (): FunctionDefinition[] => [
  {
    name: 'JSONMergePatch',
    description: 'Merges JSON objects.',
    arity: [1, MANY],
    anyCase: true,
    aliases: ['jsonMergePatch'],
    bind: bindMergePatch,
  },
  { name: 'toJSONString', description: 'A value as JSON.', arity: 1, bind: bindToJson },
];
