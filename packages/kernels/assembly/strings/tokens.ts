// Cuts text into tokens.
import { between, Bytes, endOf, startOf } from '../bytes';
import { appendItem, Strings } from '../scalar';
import { byteAt } from './characters';

/** The runs of the bytes that a table of 256 marks: at most `maxCount`, if that is positive. @scalar */
export function runsOfMarked(text: Bytes, maxCount: i64, marked: usize): Strings {
  const end = endOf(text);
  for (let at = startOf(text); at < end; at++) {
    if (byteAt(marked + byteAt(at)) == 0) continue;
    const start = at;
    while (at < end && byteAt(marked + byteAt(at)) != 0) at++;
    appendItem(between(start, at));
    if (--maxCount == 0) return;
  }
}
