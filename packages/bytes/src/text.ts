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
