// The two versions of a JSON that only the Native format has, for clients that would rather not know of shared data.
import { ByteWriter, MergeTreeError } from '@mt/bytes';
import { rowsOfItems } from '../rows/row-numbers.js';
import { spreadRows } from '../rows/spread.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { type JsonOptions, jsonWriter } from '../text/json-texts.js';
import { joinPieces } from '../text/pieces.js';
import { types } from '../types/constructors.js';
import { compareNames, dynamicType } from '../types/semi-structured.js';
import { splitObjects } from '../variants/members.js';
import { flattenedToWrite } from './dynamic.js';
import { encodeColumn } from './encode.js';
import { uint64Bytes } from './encode-dictionary.js';
import { membersByPath, type Target } from './encode-object.js';
import type { CompositeLayout } from './layout.js';
import { OBJECT_VERSIONS, pathSuffix, typedLayouts } from './object.js';
import { planWriting, type Sample } from './sample.js';

/** Flattened, every path takes a byte in every row. */
const MAX_FLATTENED_CELLS = 2 ** 28;

export function objectTextsToWrite({ type, place, prefix }: Target, options: JsonOptions): CompositeLayout {
  const strings = place.layoutOf(types.String, '', 'plainStrings');
  const write = jsonWriter(type, options);
  return {
    kind: 'composite',
    type,
    prefixes: [{ ...prefix, bytes: () => uint64Bytes(OBJECT_VERSIONS.text) }],
    children: [strings],
    encode: (column, sink, arena) =>
      encodeColumn(strings, joinPieces(write(column, arena), column.length, arena), sink, arena),
  };
}

/** Every path has a Dynamic of its own. The sample must be the whole column. */
export function flattenedObjectToWrite({ type, place, prefix }: Target, sample: Sample): CompositeLayout {
  const { typed, members } = splitObjects(sample.column, type, sample.arena);
  const found = [...membersByPath(members, sample.arena)].sort(([left], [right]) => compareNames(left, right));
  if (found.length * sample.column.length > MAX_FLATTENED_CELLS)
    throw new MergeTreeError(
      'LIMIT_EXCEEDED',
      `A block of ${sample.column.length} objects with ${found.length} paths is too large to flatten. Set output_format_native_write_json_as_string = 1`,
    );
  const valueType = dynamicType(type.maxTypes);
  const owners = rowsOfItems(members.offsets, sample.arena);
  const typedChildren = typedLayouts(type, place).map((layout, index) =>
    planWriting(layout, { ...sample, column: typed[index] }),
  );
  const paths = found.map(([path, places]) => {
    const column = takeRows(members.values, places, sample.arena);
    const layout = flattenedToWrite(valueType, place.at(pathSuffix(path)), { ...sample, column });
    return { layout, column, rows: takeNumbers(owners, places, sample.arena) };
  });
  const structure = new ByteWriter();
  structure.uint64(OBJECT_VERSIONS.flattened);
  structure.varint(found.length);
  for (const [path] of found) structure.string(path);
  return {
    kind: 'composite',
    type,
    prefixes: [{ ...prefix, bytes: () => structure.written() }],
    children: [...typedChildren, ...paths.map(({ layout }) => layout)],
    encode({ length }, sink, arena) {
      for (const [index, layout] of typedChildren.entries()) encodeColumn(layout, typed[index], sink, arena);
      const scratch = arena.child();
      for (const path of paths) {
        encodeColumn(path.layout, spreadRows([path], length, valueType, scratch), sink, scratch);
        scratch.release();
      }
    },
  };
}
