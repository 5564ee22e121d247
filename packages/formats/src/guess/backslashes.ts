// Tells whether the backslashes of a tab-separated text are escapes, or stand for themselves as in a Windows path.
import { decodeUtf8 } from '@mt/bytes';
import type { ByteSource } from '../format.js';
import { peekSource } from '../input/source.js';

const EVIDENCE_BYTES = 16 * 1024 * 1024;
const BACKSLASH = 0x5c;
/** The second branch takes what ClickHouse never writes. It has `\N` only as a whole field. */
const ESCAPE = /\\[bfrnt0'\\]|(?<![^\t\n\ufeff])\\N(?![^\t\r\n])|(\\.)/g;
/** A drive, `.`, `..`, `%VARIABLE%` or `\\server`, and then a name whose first letter makes an escape. */
const PATH = /(?<![^\s"=])(?:[c-zC-Z]:|\.\.?|%\w+%|\\\\[\w.-]+)\\[bfrnt0][\w.$-][^\t\r\n]{0,60}/;
/** A NULL, an escaped apostrophe, or a doubled backslash that does not start the name of a server. */
const SURE_ESCAPE = /\\[N']|[^\s"=]\\\\|\\\\(?!\w)/;

export interface Backslashes {
  readonly kind: 'none' | 'escapes' | 'text';
  /** A path that the escapes would change, where nothing shows that they are escapes. */
  readonly doubtfulPath?: string;
}

export const NO_BACKSLASHES: Backslashes = { kind: 'none' };

export async function surveyBackslashes(source: ByteSource): Promise<Backslashes> {
  const head = await peekSource(source, EVIDENCE_BYTES);
  if (!head.includes(BACKSLASH)) return NO_BACKSLASHES;
  const text = decodeUtf8(head);
  for (const [, unknown] of text.matchAll(ESCAPE)) if (unknown) return { kind: 'text' };
  return { kind: 'escapes', doubtfulPath: SURE_ESCAPE.test(text) ? undefined : PATH.exec(text)?.[0] };
}
