// JSONExtract and its kin. Their arguments are the text, and then a path of keys and positions.

import {
  arrayColumn,
  arrayType,
  type Column,
  convertNumbers,
  type DataType,
  enumType,
  type FixedColumn,
  fixedColumn,
  isStringLike,
  maskToRows,
  nonZeroMask,
  nullableColumn,
  nullableType,
  parseType,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import {
  bothMasks,
  invertMask,
  type JsonReader,
  type JsonValues,
  jsonReader,
  jsonReadingOf,
  offsetsOfMarked,
} from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { JsonKind } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { BYTES, checkParameters, INTEGER } from '../define/formula.js';
import { STRINGS } from '../strings/text.js';
import { documentsOf } from './documents.js';
import { simpleJsonFunctions } from './simple.js';
import { jsonWritingFunctions } from './writing.js';

const { UInt8, UInt32, UInt64 } = types;

/** Each member of the Enum, with its number and the kinds that it stands for. */
const KIND_NAMES: readonly (readonly [string, number, ...number[]])[] = [
  ['Null', 0, JsonKind.absent, JsonKind.null],
  ['String', 34, JsonKind.string],
  ['Array', 91, JsonKind.array],
  ['Bool', 98, JsonKind.bool],
  ['Double', 100, JsonKind.float],
  ['Int64', 105, JsonKind.int64],
  ['UInt64', 117, JsonKind.uint64],
  ['Object', 123, JsonKind.object],
];

/** `holders` are the values from which the path's last step was taken, if it has one. */
type Extractor = (values: JsonValues, arena: Arena, holders?: JsonValues) => Column;

function bindPath(
  call: Call,
  stepCount: number,
  ignoresCase: boolean,
  type: DataType,
  extract: Extractor,
): Implementation {
  if (call.types[0].kind === 'JSON')
    return afterCasts(call, [types.String], (cast) => bindPath(cast, stepCount, ignoresCase, type, extract));
  const areKeys = call.types.slice(1, stepCount + 1).map(isStringLike);
  checkParameters(call, [BYTES, ...call.types.slice(1).map((given) => (isStringLike(given) ? BYTES : INTEGER))]);
  return {
    type,
    run([texts, ...steps], _, arena) {
      let values = documentsOf(texts, arena).withinLimits();
      let holders: JsonValues | undefined;
      for (const [index, isKey] of areKeys.entries()) {
        holders = values;
        values = isKey ? values.member(steps[index], ignoresCase) : values.entry(steps[index]);
      }
      return extract(values, arena, holders);
    },
  };
}

function ofPath(
  name: string,
  description: string,
  type: DataType,
  extract: Extractor,
  ignoresCase = false,
): FunctionDefinition {
  return {
    name,
    description,
    arity: [1, MANY],
    bind: (call) => bindPath(call, call.args.length - 1, ignoresCase, type, extract),
  };
}

const presence: Extractor = ({ nodes }, arena) => fixedColumn(nonZeroMask(fixedColumn(nodes), UInt32, arena));

const lengths: Extractor = (values, arena) => convertNumbers(fixedColumn(values.lengths()), UInt32, UInt64, arena);

/** Of `true`, and of an integer that is not zero. */
const truths: Extractor = (values, arena) => {
  const numbers = nonZeroMask(values.numbers(types.Float64, true).column as FixedColumn, types.Float64, arena);
  return fixedColumn(bothMasks(numbers, values.maskOf(JsonKind.bool, JsonKind.int64, JsonKind.uint64), arena));
};

const kindNumbers: Extractor = (values) => {
  const table = new Int8Array(Object.keys(JsonKind).length);
  for (const [, number, ...kinds] of KIND_NAMES) for (const kind of kinds) table[kind] = number;
  return values.byKind(fixedColumn(table));
};

const rawItems: Extractor = (values) => {
  const { offsets, values: items } = values.items();
  return arrayColumn(offsets, items.raw().column);
};

const memberKeys: Extractor = (values) => {
  const { offsets, keys } = values.members();
  return arrayColumn(offsets, keys.texts().column);
};

/** A member whose value fails is left out. */
function pairs(read: JsonReader): Extractor {
  return (values, arena) => {
    const { offsets, keys, values: members } = values.members();
    const { column, statuses } = read(members, arena);
    const all = tupleColumn([keys.texts().column, column]);
    if (!statuses) return arrayColumn(offsets, all);
    const kept = invertMask(statuses, arena);
    return arrayColumn(offsetsOfMarked(offsets, kept, arena), takeRows(all, maskToRows(kept, arena), arena));
  };
}

const pairsType = (value: DataType): DataType => arrayType(tupleType([types.String, value]));

function extractors(suffix: '' | 'CaseInsensitive'): FunctionDefinition[] {
  const ignoresCase = suffix !== '';
  const remark = ignoresCase ? ', whose keys may be in any case.' : '.';
  const fixed = (name: string, what: string, type: DataType, extract: Extractor): FunctionDefinition =>
    ofPath(`JSONExtract${name}${suffix}`, `${what} at a path${remark}`, type, extract, ignoresCase);
  const typed = (
    name: string,
    what: string,
    adapt: (type: DataType, read: JsonReader) => [DataType, Extractor],
  ): FunctionDefinition => ({
    name: `JSONExtract${name}${suffix}`,
    description: `${what} at a path, as the type that is named last${remark}`,
    arity: [2, MANY],
    lowCardinality: 'dropped',
    bind(call) {
      const type = parseType(call.constantText(call.args.length - 1));
      return bindPath(
        call,
        call.args.length - 2,
        ignoresCase,
        ...adapt(type, jsonReader(type, jsonReadingOf(call.context))),
      );
    },
  });
  return [
    fixed('Int', 'The Int64', types.Int64, (values) => values.numbers(types.Int64, false).column),
    fixed('UInt', 'The UInt64', UInt64, (values) => values.numbers(UInt64, false).column),
    fixed('Float', 'The Float64', types.Float64, (values) => values.numbers(types.Float64, false).column),
    fixed('Bool', 'The truth value', UInt8, truths),
    fixed('String', 'The string', types.String, (values) => values.texts().column),
    fixed('Raw', 'The JSON', types.String, (values) => values.raw().column),
    fixed('ArrayRaw', 'The JSON of each item', STRINGS, rawItems),
    fixed('Keys', 'The keys', STRINGS, memberKeys),
    fixed(
      'KeysAndValuesRaw',
      'Each key and its JSON',
      pairsType(types.String),
      pairs((values) => values.raw()),
    ),
    typed('', 'The value', (type, read) => [type, (values, arena) => read(values, arena).column]),
    typed('KeysAndValues', 'Each key and its value', (type, read) => [pairsType(type), pairs(read)]),
  ];
}

/** JSON that is past a limit is not valid, so this can guard the functions that would fail on it. */
function bindIsValid(call: Call): Implementation {
  checkParameters(call, [BYTES]);
  return { type: UInt8, run: ([texts], _, arena) => presence(documentsOf(texts, arena), arena) };
}

export const jsonFunctions = (): FunctionDefinition[] => [
  ...extractors(''),
  ...extractors('CaseInsensitive'),
  { name: 'isValidJSON', description: 'Whether text is JSON.', arity: 1, bind: bindIsValid },
  ofPath('JSONHas', 'Whether there is a value at a path.', UInt8, presence),
  ofPath('JSONLength', 'The entries of the array or object at a path.', UInt64, lengths),
  ofPath(
    'JSONKey',
    'The key of the value at a path.',
    types.String,
    (values, arena, holders) =>
      (holders?.keysOf(values) ?? values.at(arena.zeros(Uint32Array, values.length))).texts().column,
  ),
  ofPath(
    'JSONType',
    'The kind of the value at a path.',
    enumType(
      1,
      KIND_NAMES.map(([name, number]) => [name, number]),
    ),
    kindNumbers,
  ),
  {
    ...ofPath('JSONArrayLength', 'The items of a JSON array, or NULL.', nullableType(UInt64), (values, arena) =>
      nullableColumn(invertMask(values.maskOf(JsonKind.array), arena), lengths(values, arena)),
    ),
    arity: 1,
    sqlAliases: ['JSON_ARRAY_LENGTH'],
  },
  ...jsonWritingFunctions(),
  ...simpleJsonFunctions(),
];
