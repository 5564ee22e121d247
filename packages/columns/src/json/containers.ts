// Objects and arrays whose type in a Dynamic is made of the types of their entries: a Tuple, or an Array of those.
// The entries are read as a Dynamic first. A container's value is then theirs, end to end, without their type codes.
import { ByteWriter, decodeUtf8 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { type Column, type StringColumn, stringColumn } from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { arrayType, nullableType, tupleType, types } from '../types/constructors.js';
import type { DataType } from '../types/data-type.js';
import { isFixed } from '../types/predicates.js';
import { compareNames, dynamicType } from '../types/semi-structured.js';
import { typeCode } from '../types/type-code.js';
import { columnValues } from '../values/from-column.js';
import { Tags } from '../variants/tagged.js';
import { allowsMixedArrays, type JsonReading } from './reading.js';

const DYNAMIC = dynamicType();
const NULL_TEXT = nullableType(types.String);
/** An object with more keys is data in itself, and no record. */
const MAX_ELEMENTS = 1000;

/** What the containers with the same keys and types share. */
interface Form {
  /** The type's code, and an array's length. */
  readonly head: Uint8Array;
  /** For each value in turn: its entry's place, the bytes to leave off its start, and the NULL flag to put there. */
  readonly steps: readonly { place: number; codeBytes: number; flag?: number }[];
}

type EntryTypes = readonly (DataType | undefined)[];

function formOf(type: DataType, entries: EntryTypes, stored: readonly DataType[], order = [...entries.keys()]): Form {
  const head = new ByteWriter();
  head.bytes(typeCode(type));
  if (type.kind === 'Array') head.varint(entries.length);
  const steps = order.map((place) => ({
    place,
    codeBytes: stored[place].kind === 'Dynamic' ? 0 : typeCode(entries[place] ?? types.Nothing).length,
    flag: stored[place].kind === 'Nullable' ? Number(!entries[place]) : undefined,
  }));
  return { head: head.written(), steps };
}

function objectForm(entries: EntryTypes, names: readonly string[]): Form | undefined {
  if (names.length === 0 || names.length > MAX_ELEMENTS || names.includes('') || new Set(names).size < names.length)
    return undefined;
  const stored = entries.map((type) => type ?? NULL_TEXT);
  const order = [...names.keys()].sort((left, right) => compareNames(names[left], names[right]));
  const type = tupleType(
    order.map((place) => stored[place]),
    order.map((place) => names[place]),
  );
  return formOf(type, entries, stored, order);
}

function arrayForm(entries: EntryTypes, reading: JsonReading): Form {
  const [first] = entries;
  const isUniform = first && entries.every((type) => type?.name === first.name);
  if (isUniform || allowsMixedArrays(reading)) {
    const item = isUniform ? first : DYNAMIC;
    return formOf(arrayType(item), entries, new Array(entries.length).fill(item));
  }
  const isOptional = (type: DataType): boolean => !reading.isField && (isFixed(type) || type.kind === 'String');
  const stored = entries.map((type) => (type && isOptional(type) ? nullableType(type) : (type ?? NULL_TEXT)));
  return formOf(tupleType(stored), entries, stored);
}

/** The containers as a Dynamic. An object that no Tuple can hold is marked in `declined`, and is NULL. */
export function joinContainers(
  offsets: Uint32Array,
  keys: Column | undefined,
  entries: Column,
  reading: JsonReading,
  arena: Arena,
): { column: StringColumn; declined: Uint8Array } {
  const tags = new Tags(entries, DYNAMIC, arena);
  const { offsets: starts, bytes } = tags.column;
  const dictionary = keys && toDictionary(keys, types.String, arena);
  const names = dictionary && columnValues(dictionary.keys, types.String).map((key) => decodeUtf8(key as Uint8Array));
  function makeForm(first: number, last: number): Form | undefined {
    const own = Array.from(tags.numbers.subarray(first, last), (number) => tags.types[number]);
    if (!dictionary || !names) return arrayForm(own, reading);
    return objectForm(
      own,
      Array.from(dictionary.indexes.subarray(first, last), (index) => names[index]),
    );
  }
  const forms = new Map<string, Form | undefined>();
  const declined = arena.zeros(Uint8Array, offsets.length - 1);
  const ends = arena.zeros(Uint32Array, offsets.length);
  const writer = new ByteWriter(bytes.length + offsets.length);
  for (let row = 0; row < declined.length; row++) {
    const first = offsets[row];
    const last = offsets[row + 1];
    const signature = `${tags.numbers.subarray(first, last)} ${dictionary?.indexes.subarray(first, last)}`;
    if (!forms.has(signature)) forms.set(signature, makeForm(first, last));
    const form = forms.get(signature);
    declined[row] = Number(!form);
    writer.bytes(form?.head ?? typeCode(types.Nothing));
    for (const { place, codeBytes, flag } of form?.steps ?? []) {
      if (flag !== undefined) writer.uint8(flag);
      writer.bytes(bytes.subarray(starts[first + place] + codeBytes, starts[first + place + 1]));
    }
    ends[row + 1] = writer.length;
  }
  return { column: stringColumn(ends, writer.written()), declined };
}
