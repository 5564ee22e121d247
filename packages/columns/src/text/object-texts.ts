// A whole column of the JSON type as text.
import { encodeLatin1 } from '@mt/bytes';
import { scalars } from '@mt/kernels/internal';
import type { Column, StringColumn } from '../column.js';
import { runScalar } from '../scalars/run-scalar.js';
import { types } from '../types/constructors.js';
import type { DataType, JsonType } from '../types/data-type.js';
import { dynamicType } from '../types/semi-structured.js';
import { arraysOf, boundsOf, splitObjects, withTypedPaths } from '../variants/members.js';
import { type JsonOptions, jsonEscaping, jsonWriter } from './json-texts.js';
import { joinPieces } from './pieces.js';
import type { FlatWriter } from './scalar-texts.js';

/** Quotes, a colon and a comma. */
const MARK_BYTES = 4;

export function objectWriter(type: JsonType, options: JsonOptions): FlatWriter {
  const { indent, step = '\t' } = options;
  // The kernel indents each value's lines by the depth of its path.
  const inner = indent === undefined ? options : { ...options, indent: '' };
  const marks = [indent ?? '', indent === undefined ? '' : step].map(encodeLatin1) as [Uint8Array, Uint8Array];
  return (column, arena) => {
    const textsOf = (values: Column, valueType: DataType): StringColumn =>
      joinPieces(jsonWriter(valueType, inner)(values, arena), values.length, arena);
    const split = splitObjects(column, type, arena);
    const typed = type.typedPaths.map((path, index) => textsOf(split.typed[index], path.type));
    const all = withTypedPaths(
      { ...split.members, values: textsOf(split.members.values, dynamicType()) },
      type,
      typed,
      arena,
    );
    const members = {
      ...all,
      paths: joinPieces(jsonEscaping(options).ofPieces([all.paths], arena), all.paths.length, arena),
    };
    const expectedBytes = members.paths.bytes.length + members.values.bytes.length + members.paths.length * MARK_BYTES;
    const call = scalars.nestMembers(...boundsOf(members), ...arraysOf(members), ...marks);
    return [runScalar(call, types.String, column.length, arena, expectedBytes).column as StringColumn];
  };
}
