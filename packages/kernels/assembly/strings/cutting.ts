// Functions that give a piece of their argument.
import { afterLastOfEither, between, Bytes, EMPTY, endOf, findByte, findEither, lengthOf, startOf } from '../bytes';
import { sameBytes } from '../memory';
import { byteAt, skipUnits, skipUnitsBack } from './characters';
import { findBytes } from './search';

/** @scalar */
export function firstLine(text: Bytes): Bytes {
  return between(startOf(text), findEither(startOf(text), endOf(text), 10, 13));
}

/** @scalar */
export function beforeZero(text: Bytes): Bytes {
  return between(startOf(text), findByte(startOf(text), endOf(text), 0));
}

/** What follows the last slash or backslash. @scalar */
export function basename(path: Bytes): Bytes {
  return between(afterLastOfEither(startOf(path), endOf(path), 0x2f, 0x5c), endOf(path));
}

/** The first units, or with a negative count all but the last. @scalar */
export function firstUnits(text: Bytes, count: i64, isUtf8: bool): Bytes {
  const start = startOf(text);
  return between(start, count < 0 ? skipUnitsBack(start, endOf(text), -count, isUtf8) : skipUnits(start, endOf(text), count, isUtf8));
}

/** The last units, or with a negative count all but the first. @scalar */
export function lastUnits(text: Bytes, count: i64, isUtf8: bool): Bytes {
  const end = endOf(text);
  return between(count < 0 ? skipUnits(startOf(text), end, -count, isUtf8) : skipUnitsBack(startOf(text), end, count, isUtf8), end);
}

function beforeDelimiter(text: Bytes, delimiter: Bytes, count: i64): Bytes {
  let at = findBytes(startOf(text), endOf(text), delimiter);
  while (--count > 0 && at < endOf(text)) at = findBytes(at + lengthOf(delimiter), endOf(text), delimiter);
  return between(startOf(text), at);
}

/** What lies before the nth delimiter, or after the nth from the end. A delimiter is one character. @scalar */
export function substringIndex(text: Bytes, delimiter: Bytes, count: i64): Bytes {
  if (count >= 0) return count == 0 ? EMPTY : beforeDelimiter(text, delimiter, count);
  const start = startOf(text);
  const size = lengthOf(delimiter);
  const last = byteAt(endOf(delimiter) - 1);
  for (let at = endOf(text); (at = afterLastOfEither(start, at, last, last)) >= start + size; at--) {
    if ((size == 1 || sameBytes(at - size, startOf(delimiter), size)) && ++count == 0) return between(at, endOf(text));
  }
  return text;
}

/** The text without the zero bytes at its end. @scalar */
export function withoutPadding(text: Bytes): Bytes {
  let end = endOf(text);
  while (end > startOf(text) && byteAt(end - 1) == 0) end--;
  return between(startOf(text), end);
}
