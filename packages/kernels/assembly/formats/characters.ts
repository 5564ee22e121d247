// Searching text, and undoing its escapes.

export const TAB: u32 = 0x09;
export const LINE_FEED: u32 = 0x0a;
export const CARRIAGE_RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const DOUBLE_QUOTE: u32 = 0x22;
export const SINGLE_QUOTE: u32 = 0x27;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const POINT: u32 = 0x2e;
export const ZERO: u32 = 0x30;
export const COLON: u32 = 0x3a;
export const OPEN_BRACKET: u32 = 0x5b;
export const BACKSLASH: u32 = 0x5c;
export const CLOSE_BRACKET: u32 = 0x5d;
export const OPEN_BRACE: u32 = 0x7b;
export const CLOSE_BRACE: u32 = 0x7d;

@inline
export function byteAt(position: usize): u32 {
  return <u32>load<u8>(position);
}

@inline
export function isAt(position: usize, end: usize, character: u32): bool {
  return position < end && byteAt(position) == character;
}

@inline
export function matches(bytes: v128, character: u32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>character));
}

/** The first place that holds one of three characters, or `end`. */
@inline
export function findAny(position: usize, end: usize, first: u32, second: u32, third: u32): usize {
  for (; position < end; position += 16) {
    const bytes = v128.load(position);
    const found = i8x16.bitmask(v128.or(v128.or(matches(bytes, first), matches(bytes, second)), matches(bytes, third)));
    if (found) return min(position + <usize>ctz(found), end);
  }
  return end;
}

@inline
export function skipWhiteSpace(position: usize, end: usize): usize {
  while (position < end && byteAt(position) <= SPACE) position++;
  return position;
}

/** @kernel */
export function countEqualBytes(bytes: usize, count: usize, value: u32): i32 {
  let total = 0;
  for (let index: usize = 0; index < count; index += 16) {
    let bits = i8x16.bitmask(i8x16.eq(v128.load(bytes + index), i8x16.splat(<i8>value)));
    if (count - index < 16) bits &= (1 << <i32>(count - index)) - 1;
    total += popcnt(bits);
  }
  return total;
}

/** The number that `count` hexadecimal digits spell, or -1. */
export function readHex(position: usize, end: usize, count: usize): i32 {
  if (position + count > end) return -1;
  let value = 0;
  for (let index: usize = 0; index < count; index++) {
    const digit = byteAt(position + index) - ZERO;
    const letter = (byteAt(position + index) | 0x20) - 0x61;
    if (digit > 9 && letter > 5) return -1;
    value = value * 16 + <i32>(digit <= 9 ? digit : letter + 10);
  }
  return value;
}

/** What a backslash and this character stand for in both SQL and JSON, or -1. */
export function commonEscape(character: u32): i32 {
  if (character == 0x62) return 0x08; // b
  if (character == 0x66) return 0x0c; // f
  if (character == 0x6e) return LINE_FEED; // n
  if (character == 0x72) return CARRIAGE_RETURN; // r
  if (character == 0x74) return TAB; // t
  const isItself = character == BACKSLASH || character == DOUBLE_QUOTE || character == 0x2f; // slash
  return isItself ? <i32>character : -1;
}

function sqlEscape(character: u32): i32 {
  if (character == ZERO) return 0;
  if (character == 0x61) return 0x07; // a
  if (character == 0x65) return 0x1b; // e
  if (character == 0x76) return 0x0b; // v
  const isItself = character < SPACE || character == SINGLE_QUOTE || character == 0x60 || character == 0x3d; // ` =
  return isItself ? <i32>character : commonEscape(character);
}

/** Undoes the escapes of SQL and TabSeparated, as `unescapeText` does, and gives the end of the result. */
export function unescapeSql(position: usize, end: usize, target: usize): usize {
  while (position < end) {
    let character = byteAt(position++);
    if (character == BACKSLASH && position < end) {
      const letter = byteAt(position);
      const value = letter == 0x78 ? readHex(position + 1, end, 2) : sqlEscape(letter); // x
      if (letter == 0x4e) { // N stands for nothing.
        position++;
        continue;
      }
      if (value >= 0) {
        character = value;
        position += letter == 0x78 ? 3 : 1;
      }
    }
    store<u8>(target++, character);
  }
  return target;
}

export function writeUtf8(target: usize, code: u32): usize {
  const followers = <u32>(code >= 0x80) + <u32>(code >= 0x800) + <u32>(code >= 0x10000);
  store<u8>(target++, followers == 0 ? code : (0xff80 >> followers) | (code >> (followers * 6)));
  for (let left = followers; left > 0; left--) store<u8>(target++, 0x80 | ((code >> (left * 6 - 6)) & 0x3f));
  return target;
}

/** Undoes JSON's escapes, and gives the end of the result, or 0 for a bad escape or half a surrogate pair. @kernel */
export function unescapeJson(position: usize, end: usize, target: usize): usize {
  while (position < end) {
    const character = byteAt(position++);
    if (character != BACKSLASH) {
      store<u8>(target++, character);
      continue;
    }
    const letter = byteAt(position++);
    let code = letter == 0x75 ? readHex(position, end, 4) : commonEscape(letter); // u
    if (letter == 0x75) position += 4;
    if (code < 0 || code >> 10 == 0x37) return 0;
    if (code >> 10 == 0x36) {
      const low = load<u16>(position) == 0x755c ? readHex(position + 2, end, 4) : -1; // \u
      if (low >> 10 != 0x37) return 0;
      code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
      position += 6;
    }
    target = writeUtf8(target, code);
  }
  return target;
}
