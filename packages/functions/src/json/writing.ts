// The functions that make JSON.
import { claimMemory, decodeLatin1 } from '@mt/bytes';
import { type Column, columnOfTexts, columnValues, maskToRows, types } from '@mt/columns';
import { type JsonValues, joinPieces, jsonOptionsOf, jsonWriter } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { JsonKind, JsonStyle } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { BYTES, checkParameters } from '../define/formula.js';
import { documentsOf } from './documents.js';

/** An object's members by the JSON of their keys, or any other value's JSON. */
type Tree = string | Map<string, Tree>;

/** About what a tree takes for each byte of its text. */
const TREE_MULTIPLE = 16;

const textsOf = (column: Column): string[] =>
  columnValues(column, types.String).map((bytes) => decodeLatin1(bytes as Uint8Array));

function treesOf(values: JsonValues, arena: Arena): Tree[] {
  if (values.length === 0) return [];
  const isObject = values.maskOf(JsonKind.object);
  const others = textsOf(values.take(maskToRows(isObject, arena, true)).raw(JsonStyle.patched).column).reverse();
  const { offsets, keys, values: members } = values.members();
  const names = textsOf(keys.raw(JsonStyle.patched).column);
  const trees = treesOf(members, arena);
  return Array.from(isObject, (mark, row) => {
    if (!mark) return others.pop() as string;
    const object = new Map<string, Tree>();
    for (let member = offsets[row]; member < offsets[row + 1]; member++)
      object.set(names[member], patched(object.get(names[member]), trees[member]));
    return object;
  });
}

/** It may change `before`. */
function patched(before: Tree | undefined, patch: Tree): Tree {
  if (!(before instanceof Map && patch instanceof Map)) return patch;
  for (const [key, member] of patch) before.set(key, patched(before.get(key), member));
  return before;
}

const written = (tree: Tree): string =>
  tree instanceof Map ? `{${[...tree].map(([key, member]) => `${key}:${written(member)}`)}}` : tree;

function bindMergePatch(call: Call): Implementation {
  checkParameters(call, [BYTES]);
  function objectsOf(column: Column, arena: Arena): Tree[] {
    const documents = documentsOf(column, arena).withinLimits();
    if (documents.maskOf(JsonKind.object).includes(0))
      throw call.error('BAD_ARGUMENTS', 'each argument must be a JSON object');
    claimMemory(documents.textBytes * (column.kind === 'constant' ? column.length : 1) * TREE_MULTIPLE);
    return treesOf(documents, arena);
  }
  return {
    type: types.String,
    canThrow: true,
    run(columns, _, arena) {
      const merged = columns
        .map((column) => objectsOf(column, arena))
        .reduce((before, patches) => before.map((tree, row) => patched(tree, patches[row])));
      return columnOfTexts(merged.map(written));
    },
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
