// Sends a result: whole if it is small, and otherwise as fast as the client takes it.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Compression, Result } from '@mt/database';
import { startingWith, takeAtLeast } from '@mt/formats';
import { compressions } from './compressions.js';
import { asKnownError, errorText, lateError } from './errors.js';
import { clientEvent } from './waiting.js';

/** An error before this much output still gets its own status. */
const BUFFERED_BYTES = 2 ** 20;
const MAX_BUFFERED_BYTES = 2 ** 27;
const MAX_NOTICE_CHARACTERS = 4000;
const PREFERRED_ENCODINGS = ['gzip', 'zstd', 'br', 'deflate'];

export interface Delivery {
  readonly parameters: URLSearchParams;
  readonly clientSeconds: number;
  readonly onError?: (error: unknown) => void;
}

const isOn = (parameters: URLSearchParams, name: string): boolean => /^(1|true)$/i.test(parameters.get(name) ?? '');

function compressionFor({ headers }: IncomingMessage, parameters: URLSearchParams): Compression | undefined {
  if (parameters.has('enable_http_compression') && !isOn(parameters, 'enable_http_compression')) return undefined;
  const offers = String(headers['accept-encoding'] ?? '')
    .toLowerCase()
    .split(',');
  const accepted = offers
    .filter((offer) => !/;\s*q=0(\.0*)?\s*$/.test(offer))
    .map((offer) => offer.split(';')[0].trim());
  const name = PREFERRED_ENCODINGS.find((each) => accepted.includes(each));
  return compressions.all.find((compression) => compression.name === name);
}

/** As many as fit a header, as JSON in ASCII. */
function noticesHeader(notices: readonly string[]): string {
  const text = JSON.stringify(notices).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  if (text.length <= MAX_NOTICE_CHARACTERS) return text;
  return noticesHeader(notices.length > 1 ? notices.slice(0, -1) : [notices[0].slice(0, MAX_NOTICE_CHARACTERS / 8)]);
}

function headersOf(result: Result, bufferedBytes: number): OutgoingHttpHeaders {
  const { fields, format, statistics, notices, rowCount } = result;
  const counts = {
    read_rows: statistics.rowsRead,
    read_bytes: statistics.bytesRead,
    written_rows: statistics.rowsWritten,
    written_bytes: statistics.bytesWritten,
    total_rows_to_read: statistics.rowsToRead,
    result_rows: rowCount || statistics.rowsWritten,
    result_bytes: bufferedBytes || statistics.bytesWritten,
    elapsed_ns: Math.round(statistics.elapsedMs * 1e6),
  };
  return {
    'Content-Type': (fields.length > 0 && format.contentType) || 'text/plain; charset=UTF-8',
    'X-ClickHouse-Summary': JSON.stringify(counts, (_, value) => (typeof value === 'number' ? String(value) : value)),
    'X-ClickHouse-Timezone': result.timeZone,
    ...(fields.length > 0 && { 'X-ClickHouse-Format': format.name }),
    ...(notices.length > 0 && { 'X-MergeTree-Notices': noticesHeader(notices) }),
  };
}

/** It throws only if nothing has been sent, or the client has stopped reading. */
export async function sendResult(result: Result, response: ServerResponse, delivery: Delivery): Promise<void> {
  const { parameters } = delivery;
  const rest = result.chunks();
  const waits = isOn(parameters, 'wait_end_of_query') || isOn(parameters, 'http_wait_end_of_query');
  const wantedBytes = waits ? MAX_BUFFERED_BYTES : BUFFERED_BYTES;
  const head = await takeAtLeast(rest, wantedBytes);
  const compression = head.length > 0 ? compressionFor(response.req, parameters) : undefined;
  const headers = headersOf(result, head.length);
  if (head.length < wantedBytes && !compression) {
    return void response.writeHead(200, { ...headers, 'Content-Length': head.length }).end(head);
  }
  const tag = randomBytes(8).toString('hex');
  response.writeHead(200, {
    ...headers,
    'X-ClickHouse-Exception-Tag': tag,
    ...(compression && { 'Content-Encoding': compression.name }),
  });
  let isBroken = false;
  async function* plain(): AsyncGenerator<Uint8Array> {
    try {
      yield* startingWith(head, rest);
    } catch (cause) {
      const error = asKnownError(cause, delivery.onError);
      const inFormat = isOn(parameters, 'http_write_exception_in_output_format')
        ? result.failure(errorText(error))
        : undefined;
      isBroken = !inFormat;
      yield inFormat ?? lateError(error, tag);
    }
  }
  for await (const chunk of compression?.compress(plain()) ?? plain()) {
    if (response.destroyed) return;
    if (!response.write(chunk)) await clientEvent(response, ['drain', 'close'], delivery.clientSeconds);
  }
  // Without its last chunk, no client can take the answer for a whole one.
  if (isBroken) response.write('', () => response.socket?.destroySoon());
  else response.end();
}
