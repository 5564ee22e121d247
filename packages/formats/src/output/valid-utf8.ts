import { decodeLatin1, decodeUtf8, encodeLatin1 } from '@mt/bytes';
import { kernels } from '@mt/kernels/internal';
import { byteText } from './row-writer.js';

/** Replaces each run of bytes that are not UTF-8 with one U+FFFD. */
export function validUtf8(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const pieces = text.split(byteText('\ufffd'));
  return byteText(pieces.map((piece) => decodeUtf8(encodeLatin1(piece)).replace(/\ufffd+/g, '\ufffd')).join('\ufffd'));
}

export function validBytes(bytes: Uint8Array): Uint8Array {
  const isValid = kernels.hasOnlyAscii(bytes.byteOffset, bytes.length) || !decodeUtf8(bytes).includes('\ufffd');
  return isValid ? bytes : encodeLatin1(validUtf8(decodeLatin1(bytes)));
}
