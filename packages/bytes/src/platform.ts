// What Node does much faster by its own means, for any other platform. `#platform` is this file or node/platform.ts.
// Byte text has one character for each byte.
import { decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8 } from './text.js';

const strictDecoder = new TextDecoder('utf-8', { fatal: true });

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    // A browser's decoder refuses shared memory.
    strictDecoder.decode(bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice());
    return true;
  } catch {
    return false;
  }
}

/** `decodeLatin1`, for a whole block's bytes. */
export function decodeLongLatin1(bytes: Uint8Array): string {
  return decodeLatin1(bytes);
}

export function byteTextToString(byteText: string): string {
  return decodeUtf8(encodeLatin1(byteText));
}

export function stringToByteText(text: string): string {
  return decodeLatin1(encodeUtf8(text));
}

export function byteTextToBase64(byteText: string, alphabet: 'base64' | 'base64url'): string {
  const base64 = btoa(byteText);
  return alphabet === 'base64' ? base64 : base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** The text must be well formed. */
export function base64ToByteText(base64: string): string {
  return atob(base64);
}

export function base64ToBytes(base64: string): Uint8Array<ArrayBuffer> {
  return encodeLatin1(atob(base64)) as Uint8Array<ArrayBuffer>;
}

/** Calls back once the thread's waiting events have had their turn. */
export function afterEvents(callback: () => void): void {
  setTimeout(callback);
}
