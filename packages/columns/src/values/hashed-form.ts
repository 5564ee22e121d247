// The bytes that ClickHouse hashes for a Variant, a Dynamic or a JSON. They are RowBinary, but that an object has no
// count, and its members go in the order of their paths, each as a Dynamic; and that a type's code lacks its limits.
// So a hash does not depend on how the column was declared.
import { ByteWriter } from '@mt/bytes';
import type { Column, StringColumn } from '../column.js';
import { types } from '../types/constructors.js';
import type { DataType } from '../types/data-type.js';
import { containsType, isSemiStructured, isTagged } from '../types/predicates.js';
import { writeHashedTypeCode } from '../types/type-code.js';
import { writeValue } from './binary.js';
import { columnValues } from './from-column.js';
import { membersOfValue, untagValue } from './semi-structured.js';
import { columnFromValues } from './to-column.js';
import type { Value } from './value.js';

function writeHashed(writer: ByteWriter, type: DataType, value: Value): void {
  if (value === null || !containsType(type, isSemiStructured)) writeValue(writer, type, value);
  else if (isTagged(type)) {
    const inner = untagValue(type, value);
    if (type.kind === 'Variant') writer.uint8((value as Uint8Array)[0]);
    else if (inner) writeHashedTypeCode(writer, inner.type);
    else writer.string('Nothing');
    if (inner) writeHashed(writer, inner.type, inner.value);
  } else if (type.kind === 'JSON') {
    for (const member of membersOfValue(type, value)) {
      writer.string(member.path);
      if (member.type.kind !== 'Dynamic') writeHashedTypeCode(writer, member.type);
      writeHashed(writer, member.type, member.value);
    }
  } else if (type.kind === 'Tuple') {
    for (const [index, item] of (value as Value[]).entries()) writeHashed(writer, type.elements[index], item);
  } else if (type.kind === 'Nullable') {
    writer.uint8(0);
    writeHashed(writer, type.inner, value);
  } else if ('item' in type) {
    writer.varint((value as Value[]).length);
    for (const item of value as Value[]) writeHashed(writer, type.item, item);
  }
}

export function hashedForms(column: Column, type: DataType): StringColumn {
  const forms = columnValues(column, type).map((value) => {
    const writer = new ByteWriter(64);
    writeHashed(writer, type, value);
    return writer.written();
  });
  return columnFromValues(types.String, forms) as StringColumn;
}
