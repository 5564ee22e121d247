// A Nullable string as one string, to be hashed and compared. NULL is the empty one. A string that is empty, or begins with
// the byte 255, which no UTF-8 does, gets that byte before it. So most columns are their own keys.
import { Bytes, between, EMPTY, endOf, lengthOf, startOf } from '../bytes';
import { get } from '../memory';
import { appendByte } from '../scalar';

const ESCAPE: u8 = 255;

/** @kernel */
export function areOwnKeys(nulls: usize, offsets: usize, bytes: usize, count: usize): bool {
  let faults: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const isEmpty = <u32>(start == get<u32>(offsets, row + 1));
    faults |= (isEmpty ^ <u32>(load<u8>(nulls + row) != 0)) | (<u32>(load<u8>(bytes + start) == ESCAPE) & ~isEmpty);
  }
  return faults == 0;
}

/** @scalar */
export function nullableKey(isNull: u8, text: Bytes): Bytes {
  if (isNull) return EMPTY;
  if (lengthOf(text) == 0 || load<u8>(startOf(text)) == ESCAPE) appendByte(ESCAPE);
  return text;
}

/** @scalar */
export function textOfNullableKey(key: Bytes): Bytes {
  return between(startOf(key) + <usize>(lengthOf(key) > 0 && load<u8>(startOf(key)) == ESCAPE), endOf(key));
}

/** @scalar */
export function isNullKey(key: Bytes): u8 {
  return <u8>(lengthOf(key) == 0);
}
