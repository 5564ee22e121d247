// Errors in the forms that ClickHouse's clients recognise.
import { encodeUtf8, type MergeTreeError } from '@mt/bytes';
import { COMPATIBLE_VERSION } from '@mt/functions';
import { messageFor } from '../errors.js';
import { TooLargeError } from '../limits.js';

const STATUSES: readonly (readonly [RegExp, number])[] = [
  [/^(AUTHENTICATION_FAILED|(DATABASE_)?ACCESS_DENIED|READONLY)$/, 403],
  [/^UNKNOWN_(TABLE|DATABASE|FUNCTION|AGGREGATE_FUNCTION|IDENTIFIER|TYPE|STORAGE|FORMAT|SETTING)$/, 404],
  [/^TIMEOUT_EXCEEDED$/, 408],
  [/^NOT_IMPLEMENTED$/, 501],
  [/^(TOO_MANY_SIMULTANEOUS_QUERIES|LIMIT_EXCEEDED|ABORTED)$/, 503],
  [
    /^(CANNOT_PARSE_|ILLEGAL_|BAD_(ARG|QUERY)|INCORRECT_(DATA|QUERY)|SYNTAX_|TYPE_MISMATCH|UNKNOWN_QUERY_PARAMETER|TOO_DEEP_)/,
    400,
  ],
];
/** With its frame, it stays within the 16 KiB in which clients look for it. */
const MAX_LATE_CHARACTERS = 4000;

export function errorText(error: MergeTreeError, sql?: string, maxCharacters = Infinity): string {
  const message = messageFor(error, sql)
    .slice(0, maxCharacters)
    .replace(/[^.?]$/, '$&.');
  return `Code: ${error.code}. DB::Exception: ${message} (${error.name}) (version ${COMPATIBLE_VERSION})`;
}

export function statusOf(error: MergeTreeError): number {
  return error instanceof TooLargeError ? 413 : (STATUSES.find(([names]) => names.test(error.name))?.[1] ?? 500);
}

/** An error after the status has gone out. `tag` went with that in a header, so no row can pass for this. */
export function lateError(error: MergeTreeError, tag: string): Uint8Array {
  const text = `${errorText(error, undefined, MAX_LATE_CHARACTERS)}\n`;
  return encodeUtf8(`\r\n__exception__\r\n${tag}\r\n${text}${Buffer.byteLength(text)} ${tag}\r\n__exception__\r\n`);
}
