// Errors in the forms that ClickHouse's clients recognise.
import type { ServerResponse } from 'node:http';
import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import { COMPATIBLE_VERSION } from '@mt/functions';
import { TooLargeError } from './request.js';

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

/** Any other error is a fault of ours, which the server's operator hears of. */
export function asKnownError(error: unknown, onError?: (error: unknown) => void): MergeTreeError {
  if (error instanceof MergeTreeError) return error;
  onError?.(error);
  return new MergeTreeError('STD_EXCEPTION', error instanceof Error ? error.message : String(error));
}

export function errorText({ code, message, name }: MergeTreeError): string {
  return `Code: ${code}. DB::Exception: ${message.replace(/[^.?]$/, '$&.')} (${name}) (version ${COMPATIBLE_VERSION})`;
}

export function sendError(response: ServerResponse, error: MergeTreeError): void {
  const status =
    error instanceof TooLargeError ? 413 : (STATUSES.find(([names]) => names.test(error.name))?.[1] ?? 500);
  response.writeHead(status, {
    'Content-Type': 'text/plain; charset=UTF-8',
    'X-ClickHouse-Exception-Code': error.code,
  });
  response.end(`${errorText(error)}\n`);
}

/** An error after the status has gone out. `tag` went with that in a header, so no row can pass for this. */
export function lateError(error: MergeTreeError, tag: string): Uint8Array {
  const text = `${errorText({ ...error, name: error.name, message: error.message.slice(0, MAX_LATE_CHARACTERS) })}\n`;
  return encodeUtf8(`\r\n__exception__\r\n${tag}\r\n${text}${Buffer.byteLength(text)} ${tag}\r\n__exception__\r\n`);
}
