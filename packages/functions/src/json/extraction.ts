// JSONExtract and its kin. Their arguments are the text, and then a path of keys and positions.

import { encodeLatin1 } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import {
  arrayType,
  defaultValue,
  enumType,
  isStringLike,
  nullableType,
  parseType,
  tupleType,
  types,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { BadValue, BYTES, bindFormula, constant, formula, INTEGER, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { rowByRow } from '../define/templates.js';
import { STRINGS } from '../strings/text.js';
import { JsonDocument, NOWHERE, quoteJson, rawAt } from './document.js';
import type { JsonReader } from './typed.js';
import { jsonReader, jsonWriter } from './typed.js';

const { UInt8, UInt64 } = types;

const JSON_TYPE = enumType(1, [
  ['Null', 0],
  ['String', 34],
  ['Array', 91],
  ['Bool', 98],
  ['Double', 100],
  ['Int64', 105],
  ['UInt64', 117],
  ['Object', 123],
]);

/** `entry` is the place of the value's key, where it has one. */
type Extractor = (document: JsonDocument, at: number, entry: number) => Result | undefined;

function bindPath(
  call: Call,
  stepCount: number,
  ignoresCase: boolean,
  type: DataType,
  extract: Extractor,
): Implementation {
  const fallback = type.kind === 'String' ? '' : defaultValue(type);
  const steps = call.types.slice(1).map((given): Parameter<string | number> => (isStringLike(given) ? TEXT : INTEGER));
  const implementation = bindFormula(call, [BYTES, ...steps], type, (bytes, ...path) => {
    const document = new JsonDocument(bytes);
    let at = document.root;
    let entry = NOWHERE;
    for (let index = 0; index < stepCount && at !== NOWHERE; index++) {
      entry = document.find(at, path[index], ignoresCase);
      at = entry === NOWHERE ? NOWHERE : document.valueOf(at, entry);
    }
    return (at === NOWHERE ? undefined : extract(document, at, entry)) ?? fallback;
  });
  return { ...implementation, canThrow: false };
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

function members(
  document: JsonDocument,
  at: number,
  pair: (key: string, value: number) => Result[],
): Result[] | undefined {
  if (document.kindAt(at) !== 'Object') return undefined;
  return document.entriesAt(at).flatMap((entry) => pair(document.stringAt(entry), document.valueOf(at, entry)));
}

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
      return bindPath(call, call.args.length - 2, ignoresCase, ...adapt(type, jsonReader(type, call.context.timeZone)));
    },
  });
  return [
    fixed('Int', 'The Int64', types.Int64, jsonReader(types.Int64, 'UTC')),
    fixed('UInt', 'The UInt64', UInt64, jsonReader(UInt64, 'UTC')),
    fixed('Float', 'The Float64', types.Float64, jsonReader(types.Float64, 'UTC')),
    fixed('Bool', 'The truth value', UInt8, jsonReader(types.Bool, 'UTC')),
    fixed('String', 'The string', types.String, jsonReader(types.String, 'UTC')),
    fixed('Raw', 'The JSON', types.String, rawAt),
    fixed('ArrayRaw', 'The JSON of each item', STRINGS, (document, at) =>
      document.kindAt(at) === 'Array' ? document.entriesAt(at).map((item) => rawAt(document, item)) : undefined,
    ),
    fixed('Keys', 'The keys', STRINGS, (document, at) => members(document, at, (key) => [key])),
    fixed(
      'KeysAndValuesRaw',
      'Each key and its JSON',
      arrayType(tupleType([types.String, types.String])),
      (document, at) => members(document, at, (key, value) => [[key, rawAt(document, value)]]),
    ),
    typed('', 'The value', (type, read) => [type, read]),
    typed('KeysAndValues', 'Each key and its value', (type, read) => [
      arrayType(tupleType([types.String, type])),
      (document, at) =>
        members(document, at, (key, place) => {
          const value = read(document, place);
          return value === undefined ? [] : [[key, value]];
        }),
    ]),
  ];
}

/** These look for `"name":` anywhere, and read what follows without checking the rest. */
function simple(
  name: string,
  description: string,
  type: DataType,
  read: (rest: string) => Result | undefined,
): FunctionDefinition {
  const definition = formula(`simpleJSON${name}`, description, [TEXT, constant(TEXT)], type, (text, key) => {
    const found = text.indexOf(`"${key}":`);
    return (found < 0 ? undefined : read(text.slice(found + key.length + 3))) ?? (type.kind === 'String' ? '' : 0);
  });
  return { ...definition, aliases: [`visitParam${name}`] };
}

function simpleRaw(rest: string): string {
  let depth = 0;
  for (const { 0: piece, index } of rest.matchAll(/"(?:[^"\\]|\\.)*"?|[[\]{},]/gs)) {
    if (depth === 0 && ',}'.includes(piece)) return rest.slice(0, index);
    depth += Number('[{'.includes(piece)) - Number(']}'.includes(piece) && depth > 0);
  }
  return rest;
}

function simpleString(rest: string): string | undefined {
  const [source] = /^\s*"(?:[^"\\]|\\.)*"/s.exec(rest) ?? [''];
  const document = new JsonDocument(
    encodeLatin1(source.trimStart().replace(/[^ -\xff]/g, (control) => quoteJson(control).slice(1, -1))),
  );
  return document.root === NOWHERE ? undefined : document.stringAt(document.root);
}

function mergePatch(...texts: Uint8Array[]): string {
  type Patched = string | Map<string, Patched>;
  const patch = (before: Patched | undefined, document: JsonDocument, at: number): Patched => {
    if (document.kindAt(at) !== 'Object') return rawAt(document, at);
    const merged = before instanceof Map ? before : new Map<string, Patched>();
    for (const entry of document.entriesAt(at))
      merged.set(
        rawAt(document, entry),
        patch(merged.get(rawAt(document, entry)), document, document.valueOf(at, entry)),
      );
    return merged;
  };
  const write = (value: Patched): string =>
    value instanceof Map ? `{${[...value].map(([key, member]) => `${key}:${write(member)}`)}}` : value;
  const merged = texts.reduce<Patched>((sofar, bytes) => {
    const document = new JsonDocument(bytes);
    if (document.kindAt(document.root) !== 'Object') throw new BadValue('each argument must be a JSON object');
    return patch(sofar, document, document.root);
  }, new Map());
  return write(merged);
}

function arrayLength(bytes: Uint8Array): number | null {
  const document = new JsonDocument(bytes);
  return document.kindAt(document.root) === 'Array' ? document.entriesAt(document.root).length : null;
}

export const jsonFunctions = (): FunctionDefinition[] => [
  ...extractors(''),
  ...extractors('CaseInsensitive'),
  { ...ofPath('isValidJSON', 'Whether text is JSON.', UInt8, () => true), arity: 1 },
  ofPath('JSONHas', 'Whether there is a value at a path.', UInt8, () => true),
  ofPath(
    'JSONLength',
    'The entries of the array or object at a path.',
    UInt64,
    (document, at) => document.entriesAt(at).length,
  ),
  ofPath('JSONKey', 'The key of the value at a path.', types.String, (document, at, entry) =>
    entry === NOWHERE || entry === at ? '' : document.stringAt(entry),
  ),
  ofPath(
    'JSONType',
    'The kind of the value at a path.',
    JSON_TYPE,
    (document, at) => JSON_TYPE.members.find(([name]) => name === document.kindAt(at))?.[1],
  ),
  {
    ...formula('JSONArrayLength', 'The items of a JSON array, or NULL.', [BYTES], nullableType(UInt64), arrayLength),
    sqlAliases: ['JSON_ARRAY_LENGTH'],
  },
  {
    ...formula('JSONMergePatch', 'Merges JSON objects.', [BYTES], types.String, mergePatch),
    arity: [1, MANY],
    anyCase: true,
    aliases: ['jsonMergePatch'],
  },
  {
    name: 'toJSONString',
    description: 'A value as JSON.',
    arity: 1,
    bind: (call) => rowByRow(call, types.String, jsonWriter(call.types[0], call.context.timeZone)),
  },
  simple('Has', 'Whether a field of some name occurs.', UInt8, () => true),
  simple('ExtractUInt', 'The UInt64 in the first field of a name.', UInt64, (rest) =>
    BigInt(/^"?\+?(\d+)/.exec(rest)?.[1] ?? 0),
  ),
  simple('ExtractInt', 'The Int64 in the first field of a name.', types.Int64, (rest) =>
    BigInt(/^"?([-+]?\d+)/.exec(rest)?.[1] ?? 0),
  ),
  simple(
    'ExtractFloat',
    'The Float64 in the first field of a name.',
    types.Float64,
    (rest) => Number.parseFloat(/^"?([-+\d.eE]*)/.exec(rest)?.[1] ?? '') || 0,
  ),
  simple('ExtractBool', 'Whether the first field of a name is true.', UInt8, (rest) => rest.startsWith('true')),
  simple('ExtractRaw', 'The JSON in the first field of a name.', types.String, simpleRaw),
  simple('ExtractString', 'The string in the first field of a name.', types.String, simpleString),
];
