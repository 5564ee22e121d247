// ClickHouse strings are bytes, and need not be UTF-8. These functions cross to JavaScript strings and back.

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
// String.fromCharCode takes its codes on the stack.
const CODES_PER_CALL = 4096;

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

/** A character of more than one byte, as Unicode's table of well-formed UTF-8 has it, or else one byte beyond ASCII. */
const CHARACTER_OR_BYTE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}|[\x80-\xff]/g;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;
const SURROGATE_BASE = 0xdc00;

/** For SQL, whose strings may hold any bytes. One that is not UTF-8 becomes a lone surrogate, as in Python's `surrogateescape`. */
export function decodeKeepingBytes(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  if (!text.includes('\ufffd')) return text;
  return decodeLatin1(bytes).replace(CHARACTER_OR_BYTE, (found) =>
    found.length > 1 ? decodeUtf8(encodeLatin1(found)) : String.fromCharCode(SURROGATE_BASE + found.charCodeAt(0)),
  );
}

/** The inverse of `decodeKeepingBytes`. */
export function encodeKeepingBytes(text: string): Uint8Array {
  if (text.isWellFormed()) return encodeUtf8(text);
  const pieces = text
    .split(ESCAPED_BYTE)
    .map((piece, index) =>
      index % 2 === 0 ? decodeLatin1(encodeUtf8(piece)) : String.fromCharCode(piece.charCodeAt(0) - SURROGATE_BASE),
    );
  return encodeLatin1(pieces.join(''));
}

/** One character for each byte: lossless, and ordered as the bytes are. */
export function decodeLatin1(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += CODES_PER_CALL) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + CODES_PER_CALL));
  }
  return text;
}

export function encodeLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function toHex(bytes: Uint8Array): string {
  // Joined pieces make one flat string. Added ones would stay a tree, of which a table keeps thousands.
  const pieces: string[] = [];
  for (const byte of bytes) pieces.push(HEX_BYTES[byte]);
  return pieces.join('');
}

function digitOf(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}

/** Stops before the first pair of characters that are not both hexadecimal digits. */
export function fromHex(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length >> 1);
  for (let index = 0; index < bytes.length; index++) {
    const byte = (digitOf(text.charCodeAt(index * 2)) << 4) | digitOf(text.charCodeAt(index * 2 + 1));
    if (byte < 0) return bytes.subarray(0, index);
    bytes[index] = byte;
  }
  return bytes;
}

/** Escapes a database, table, column or index name: each UTF-8 byte outside `[A-Za-z0-9_]` becomes `%XX`. */
export function escapeFileName(name: string): string {
  if (!/\W/.test(name)) return name;
  const percent = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return decodeLatin1(encodeUtf8(name)).replace(/\W/g, percent);
}

export function unescapeFileName(fileName: string): string {
  const byte = (_: string, digits: string): string => String.fromCharCode(Number.parseInt(digits, 16));
  return decodeUtf8(encodeLatin1(decodeLatin1(encodeUtf8(fileName)).replace(/%([0-9A-Fa-f]{2})/g, byte)));
}
