// Node's versions of the functions in ../platform.ts, which describes them.

import { isUtf8 as isValidUtf8 } from 'node:buffer';

// A re-export would make these declarations need Node's types.
export const isUtf8: (bytes: Uint8Array) => boolean = isValidUtf8;

export function decodeLongLatin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

export function byteTextToString(byteText: string): string {
  return Buffer.from(byteText, 'latin1').toString('utf8');
}

export function stringToByteText(text: string): string {
  return Buffer.from(text, 'utf8').toString('latin1');
}

export function byteTextToBase64(byteText: string, alphabet: 'base64' | 'base64url'): string {
  return Buffer.from(byteText, 'latin1').toString(alphabet);
}

export function base64ToByteText(base64: string): string {
  return Buffer.from(base64, 'base64').toString('latin1');
}

export function base64ToBytes(base64: string): Uint8Array<ArrayBuffer> {
  return Buffer.from(base64, 'base64');
}

export function afterEvents(callback: () => void): void {
  setImmediate(callback);
}
