// Casts to the JSON type: from text, from what has JSON as its text, and from another JSON type.

import { decodeUtf8, encodeLatin1, MergeTreeError } from '@mt/bytes';
import { type Arena, withArena } from '@mt/kernels';
import { JsonKind } from '@mt/kernels/internal';
import { type FixedColumn, type FlatColumn, fixedColumn, type StringColumn } from '../column.js';
import { JsonValues } from '../json/json-values.js';
import { failedMask, type JsonReading } from '../json/reading.js';
import { jsonReader } from '../json/typed.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { bothMasks, eitherMask, invertMask } from '../rows/masks.js';
import { takeRows } from '../rows/take.js';
import { jsonWriter } from '../text/json-texts.js';
import type { Parser } from '../text/parse-scalar.js';
import { joinPieces } from '../text/pieces.js';
import { arrayType, mapType, nullableType, tupleType, types } from '../types/constructors.js';
import type { DataType, JsonType } from '../types/data-type.js';
import { childTypes, isStringLike } from '../types/predicates.js';
import { dynamicType, isWithinPath, jsonType, nestedJsonType, skipTest } from '../types/semi-structured.js';
import { columnValues, copyValue, valueAt } from '../values/from-column.js';
import { columnFromValues } from '../values/to-column.js';
import type { Value } from '../values/value.js';
import { gatherMembers, joinObjects, keepMembers, loosened, type Members, splitObjects } from '../variants/members.js';
import { joinTagged, splitTagged, Tags } from '../variants/tagged.js';
import { type CastOptions, makeCast, type PlainCast } from './cast.js';

const MAX_SHOWN_CHARACTERS = 160;
const DYNAMIC = dynamicType();

export function jsonReadingOf(
  { timeZone, settings }: Pick<CastOptions, 'timeZone' | 'settings'>,
  isStrict = false,
): JsonReading {
  return {
    settings,
    isStrict,
    textCast: (to) => makeCast(types.String, to, { timeZone, lenient: true, checksDates: isStrict }),
  };
}

/** The error for a text that is no value of a type. */
export function badJson(text: Uint8Array, type: DataType, problem: string | undefined): MergeTreeError {
  const shown = decodeUtf8(text.subarray(0, MAX_SHOWN_CHARACTERS)) + (text.length > MAX_SHOWN_CHARACTERS ? '…' : '');
  return new MergeTreeError(
    'INCORRECT_DATA',
    // An indented document would spread the message over many lines.
    `Cannot read ${shown || 'empty text'} as ${type.name}${problem ? `: ${problem}` : ''}`.replace(/\p{Cc}\s*/gu, ' '),
  );
}

/** The scanner says only that a text is broken. JavaScript's parser says where. */
function syntaxProblem(bytes: Uint8Array): string {
  try {
    JSON.parse(new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes));
  } catch (error) {
    return error instanceof SyntaxError ? `it is not valid JSON (${error.message})` : 'it is not UTF-8';
  }
  return 'it has a number that no float holds, or half of a surrogate pair';
}

/** Reads each string as a document of JSON. `isField` is as in `JsonReading`. */
export function documentCast(to: DataType, options: CastOptions, isField = false): PlainCast {
  const read = jsonReader(to, { ...jsonReadingOf(options, true), isField });
  return (column, nulls, arena) => {
    const values = JsonValues.scan(column as StringColumn, arena);
    const isBroken = values.maskOf(JsonKind.absent);
    const { column: result, statuses, problem } = read(values, arena);
    const all = eitherMask(isBroken, failedMask(statuses, column.length, arena), arena);
    const failed = nulls ? bothMasks(all, invertMask(nulls, arena), arena) : all;
    const row = failed.indexOf(1);
    if (row < 0) return result;
    if (options.lenient && !options.checksRange) {
      nulls?.set(eitherMask(nulls, failed, arena));
      return result;
    }
    if (isBroken[row]) values.withinLimits();
    const text = valueAt(column, types.String, row) as Uint8Array;
    throw badJson(text, to, isBroken[row] ? syntaxProblem(text) : problem);
  };
}

/** One document. It pays a column's set-up, so it is only for where there are few, or they lie among other values. */
export function parseObject(
  text: Uint8Array,
  type: JsonType,
  { timeZone, settings }: Pick<CastOptions, 'timeZone' | 'settings'>,
): Value {
  const read = documentCast(type, { timeZone, settings });
  return withArena((arena) =>
    copyValue(valueAt(read(columnFromValues(types.String, [text]), undefined, arena), type, 0)),
  );
}

/** `parseObject` for `ParseOptions`. */
export function objectParserFor(options: Pick<CastOptions, 'timeZone' | 'settings'>): (type: JsonType) => Parser {
  return (type) => (text) => {
    try {
      return text.trimStart().startsWith('{') ? parseObject(encodeLatin1(text), type, options) : undefined;
    } catch (error) {
      if (error instanceof MergeTreeError && error.name === 'INCORRECT_DATA') return undefined;
      throw error;
    }
  };
}

function throughText(from: DataType, to: JsonType, options: CastOptions): PlainCast {
  const write = jsonWriter(from, { timeZone: options.timeZone });
  const read = documentCast(to, options);
  return (column, nulls, arena) => read(joinPieces(write(column, arena), column.length, arena), nulls, arena);
}

/** The same arrays, of other objects. */
function withObjects(type: DataType, objects: JsonType): DataType {
  if (type.kind === 'Array') return arrayType(withObjects(type.item, objects));
  if (type.kind === 'Nullable') return nullableType(withObjects(type.inner, objects));
  return type.kind === 'JSON' ? objects : type;
}

/** Objects in arrays have a type that follows from the limits of the JSON type around them. */
function withNestedType(members: Members, to: JsonType, options: CastOptions, arena: Arena): Members {
  const objects = nestedJsonType(to);
  const isRight = (type: DataType | undefined): boolean => !type || withObjects(type, objects).name === type.name;
  if (new Tags(members.values, DYNAMIC, arena).types.every(isRight)) return members;
  const alternatives = splitTagged(members.values, DYNAMIC, arena).map(({ rows, column, type }) => {
    const wanted = withObjects(type, objects);
    return { rows, type: wanted, column: makeCast(type, wanted, options)(column, arena) };
  });
  return { ...members, values: joinTagged(alternatives, members.values.length, DYNAMIC, arena) };
}

function maskOfPaths({ paths }: Members, test: (path: string) => boolean, arena: Arena): Uint8Array {
  const { keys, indexes } = toDictionary(paths, types.String, arena);
  const ofKeys = Uint8Array.from(columnValues(keys, types.String), (key) =>
    Number(test(decodeUtf8(key as Uint8Array))),
  );
  return (takeRows(fixedColumn(ofKeys), indexes, arena) as FixedColumn<Uint8Array>).data;
}

/** A path that is typed on one side only, or differently, goes through text. All others keep their values as they are. */
function jsonToJson(from: JsonType, to: JsonType, options: CastOptions): PlainCast {
  const placeIn = ({ typedPaths }: JsonType, { name, type }: JsonType['typedPaths'][number]): number =>
    typedPaths.findIndex((path) => path.name === name && path.type.name === type.name);
  const [leaving, coming] = [
    [from, to],
    [to, from],
  ].map(([own, other]) => jsonType({ ...own, typedPaths: own.typedPaths.filter((path) => placeIn(other, path) < 0) }));
  const convert = throughText(leaving, coming, options);
  const isSkipped = skipTest(to);
  const isComing = (path: string): boolean => coming.typedPaths.some(({ name }) => isWithinPath(path, name));
  return (column, nulls, arena) => {
    const { typed, members } = splitObjects(column, from, arena);
    const moved = {
      typed: leaving.typedPaths.map((path) => typed[placeIn(from, path)]),
      members: keepMembers(members, maskOfPaths(members, isComing, arena), arena),
    };
    const converted = splitObjects(convert(joinObjects(moved, leaving, arena), nulls, arena), coming, arena);
    const kept = keepMembers(
      members,
      maskOfPaths(members, (path) => !isComing(path) && !isSkipped(path), arena),
      arena,
    );
    const lists = [withNestedType(kept, to, options, arena), converted.members].map((each) => loosened(each, arena));
    const columns = to.typedPaths.map((path) => typed[placeIn(from, path)] ?? converted.typed[placeIn(coming, path)]);
    return joinObjects({ typed: columns, members: gatherMembers(lists, column.length, arena) }, to, arena);
  };
}

export function castToJson(from: DataType, to: JsonType, options: CastOptions): PlainCast {
  if (from.kind === 'JSON') return jsonToJson(from, to, options);
  if (from.kind === 'Map' || (from.kind === 'Tuple' && from.names)) return throughText(from, to, options);
  if (!isStringLike(from))
    throw new MergeTreeError(
      'TYPE_MISMATCH',
      `Cannot convert ${from.name} to ${to.name}: that takes a string, a Map or a named Tuple`,
    );
  const toText = makeCast(from, types.String, options);
  const read = documentCast(to, options);
  return (column, nulls, arena) => read(toText(column, arena) as FlatColumn, nulls, arena);
}

const holdsJson = (type: DataType): boolean =>
  type.kind === 'JSON' || (type.kind !== 'Variant' && childTypes(type).some(holdsJson));

/** The type with a String for each JSON, as which its SQL text is first read. */
export function withTextForJson(type: DataType): DataType {
  if (!holdsJson(type)) return type;
  if (type.kind === 'Array') return arrayType(withTextForJson(type.item));
  if (type.kind === 'Nullable') return nullableType(withTextForJson(type.inner));
  if (type.kind === 'Map') return mapType(withTextForJson(type.key), withTextForJson(type.value));
  return type.kind === 'Tuple' ? tupleType(type.elements.map(withTextForJson), type.names) : types.String;
}
