// Cuts text into tokens.
import { between, Bytes, endOf, lengthOf, startOf } from '../bytes';
import { appendItem, Strings } from '../scalar';
import { afterCharacter, byteAt, skipUnits } from './characters';
import { findBytes } from './search';

/** The runs of the bytes that a table of 256 marks: at most `maxCount`, if that is positive. With `keepsRest`, the last of that many goes on to the end. @scalar */
export function runsOfMarked(text: Bytes, maxCount: i64, marked: usize, keepsRest: bool): Strings {
  const end = endOf(text);
  for (let at = startOf(text); at < end; at++) {
    if (byteAt(marked + byteAt(at)) == 0) continue;
    const start = at;
    if (keepsRest && maxCount == 1) at = end;
    while (at < end && byteAt(marked + byteAt(at)) != 0) at++;
    appendItem(between(start, at));
    if (--maxCount == 0) return;
  }
}

/** The pieces between separators, or with an empty one the bytes: at most `maxCount`, if that is positive. @scalar */
export function splitAtString(text: Bytes, separator: Bytes, maxCount: i64, keepsRest: bool): Strings {
  const end = endOf(text);
  const size = lengthOf(separator);
  for (let at = startOf(text); size > 0 || at < end; ) {
    const found = keepsRest && maxCount == 1 ? end : size == 0 ? at + 1 : findBytes(at, end, separator);
    appendItem(between(at, found));
    if (--maxCount == 0 || found == end) return;
    at = found + size;
  }
}

/** Every run of `size` code points, which is positive. @scalar */
export function nGrams(text: Bytes, size: u64): Strings {
  const end = endOf(text);
  let start = startOf(text);
  for (let last = skipUnits(start, end, size - 1, true); last < end; start = afterCharacter(start, end)) {
    last = afterCharacter(last, end);
    appendItem(between(start, last));
  }
}
