// Functions that give a piece of their argument.
import { afterLastOfEither, between, Bytes, endOf, findByte, findEither, startOf } from '../bytes';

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
