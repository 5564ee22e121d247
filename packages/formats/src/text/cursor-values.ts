// Steps over the values of JSON and of SQL literals, where a file's layout and types are being found out and its text
// may be cut short. The text has a character for each byte.
import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import type { TextCursor } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { heap, kernels } from '@mt/kernels/internal';

const BARE = /[\w.+-]+/y;

/** The place after the string that starts at `start`. */
function stringEnd(text: string, start: number): number {
  let position = start + 1;
  while (position < text.length && text[position] !== '"') position += text[position] === '\\' ? 2 : 1;
  return position + 1;
}

export function readString(cursor: TextCursor): string | undefined {
  if (cursor.peek() !== '"') return undefined;
  const start = cursor.position;
  cursor.position = stringEnd(cursor.text, start);
  if (cursor.position > cursor.text.length) return undefined;
  const text = cursor.text.slice(start + 1, cursor.position - 1);
  if (!text.includes('\\')) return text;
  return withArena((arena) => {
    const source = arena.address(encodeLatin1(text));
    const end = kernels.unescapeJson(source, source + text.length, source) >>> 0;
    return end === 0 ? undefined : decodeLatin1(heap().bytes.subarray(source, end));
  });
}

/** The text of any value. It counts brackets instead of recursing, so no depth is too great. */
export function readRaw(cursor: TextCursor): string | undefined {
  if (!/["[{]/.test(cursor.peek())) return cursor.match(BARE);
  const { text, position: start } = cursor;
  for (let depth = 0; cursor.position < text.length; ) {
    const character = text[cursor.position];
    depth += Number('[{'.includes(character)) - Number(']}'.includes(character));
    cursor.position = character === '"' ? stringEnd(text, cursor.position) : cursor.position + 1;
    if (depth === 0) return text.slice(start, cursor.position);
  }
  return undefined;
}

export function readList<Item>(
  cursor: TextCursor,
  brackets: string,
  readItem: (index: number) => Item | undefined,
): Item[] | undefined {
  if (!cursor.accept(brackets[0])) return undefined;
  const items: Item[] = [];
  while (!cursor.accept(brackets[1])) {
    const item = readItem(items.length);
    if (item === undefined || !(cursor.accept(',') || cursor.peek() === brackets[1])) return undefined;
    items.push(item);
  }
  return items;
}

export function readMembers<Member>(
  cursor: TextCursor,
  readMember: (key: string) => Member | undefined,
): Member[] | undefined {
  return readList(cursor, '{}', () => {
    const key = readString(cursor);
    return key !== undefined && cursor.accept(':') ? readMember(key) : undefined;
  });
}
