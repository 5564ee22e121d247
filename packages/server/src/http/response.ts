// Sends a result: whole if it is small, and otherwise as fast as the client takes it.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { ByteWriter, encodeUtf8, type MergeTreeError, yieldIfDue } from '@mt/bytes';
import type { Encoder } from '@mt/codec';
import { blocksWithin } from '@mt/columns';
import type { Compression, Result } from '@mt/database';
import { startingWith, takeAtLeast } from '@mt/formats';
import { asKnownError } from '../errors.js';
import { writeBlock } from '../protocol/block.js';
import { blockTerms } from '../protocol/codec.js';
import { writeFrames } from '../protocol/frames.js';
import { REVISION } from '../protocol/revisions.js';
import { clientEvent } from '../waiting.js';
import { compressions } from './compressions.js';
import { errorText, lateError, statusOf } from './errors.js';
import { isOn } from './parameters.js';
import { countsOf, countsText, type ProgressHeaders } from './progress.js';

/** An error before this much output still gets its own status. */
const BUFFERED_BYTES = 2 ** 20;
const MAX_BUFFERED_BYTES = 2 ** 27;
const MAX_NOTICE_CHARACTERS = 4000;
const PREFERRED_ENCODINGS = ['gzip', 'zstd', 'br', 'deflate', 'lz4'];
const MAX_BLOCK_BYTES = 2 ** 24;

export interface Delivery {
  readonly parameters: URLSearchParams;
  readonly clientSeconds: number;
  /** For `compress=1`. */
  readonly encoder?: Encoder;
  readonly progress?: ProgressHeaders;
  readonly onError?: (error: unknown) => void;
}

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
    ...countsOf(statistics),
    result_rows: rowCount || statistics.rowsWritten,
    result_bytes: bufferedBytes || statistics.bytesWritten,
  };
  return {
    'Content-Type': (fields.length > 0 && format.contentType) || 'text/plain; charset=UTF-8',
    'X-ClickHouse-Summary': countsText(counts),
    'X-ClickHouse-Timezone': result.timeZone,
    ...(fields.length > 0 && { 'X-ClickHouse-Format': format.name }),
    ...(notices.length > 0 && { 'X-MergeTree-Notices': noticesHeader(notices) }),
  };
}

function framed(bytes: Uint8Array, encoder: Encoder | undefined): Uint8Array {
  if (!encoder) return bytes;
  const writer = new ByteWriter();
  writeFrames(writer, bytes, encoder);
  return writer.written();
}

/** Under `client_protocol_version`, the Native format has the blocks of that revision of the native protocol. */
async function* blocksOfRevision(result: Result, revision: number): AsyncGenerator<Uint8Array> {
  const terms = blockTerms({ revision }, result);
  for await (const block of result.blocks())
    for (const piece of block.rowCount > 0 ? blocksWithin(block, MAX_BLOCK_BYTES) : []) {
      const writer = new ByteWriter();
      writeBlock(writer, { fields: result.fields, pieces: [piece] }, terms);
      yield writer.written();
      await yieldIfDue();
    }
}

function chunksOf(result: Result, parameters: URLSearchParams): AsyncGenerator<Uint8Array> {
  const revision = Math.min(Number(parameters.get('client_protocol_version')), REVISION);
  return revision > 0 && result.format.name === 'Native' ? blocksOfRevision(result, revision) : result.chunks();
}

/** Without `delivery`, as for a request that was not let in, nothing is compressed. */
export async function sendError(
  response: ServerResponse,
  error: MergeTreeError,
  delivery?: Delivery,
  sql?: string,
): Promise<void> {
  const text = framed(encodeUtf8(`${errorText(error, sql)}\n`), delivery?.encoder);
  const isAsked = delivery && isOn(delivery.parameters, 'enable_http_compression');
  const compression = isAsked ? compressionFor(response.req, delivery.parameters) : undefined;
  const body = compression ? await takeAtLeast(compression.compress(Readable.from([text])), Infinity) : text;
  delivery?.progress?.end();
  response.writeHead(statusOf(error), {
    'Content-Type': 'text/plain; charset=UTF-8',
    'X-ClickHouse-Exception-Code': error.code,
    ...(compression && { 'Content-Encoding': compression.name }),
  });
  response.end(body);
}

/** It throws only if nothing has been sent, or the client has stopped reading. */
export async function sendResult(result: Result, response: ServerResponse, delivery: Delivery): Promise<void> {
  const { parameters, encoder } = delivery;
  const rest = chunksOf(result, parameters);
  const waits = isOn(parameters, 'wait_end_of_query') || isOn(parameters, 'http_wait_end_of_query');
  const wantedBytes = waits ? MAX_BUFFERED_BYTES : result.isLive ? 1 : BUFFERED_BYTES;
  const head = await takeAtLeast(rest, wantedBytes);
  // A compressor would hold a live result's rows back.
  const compression = head.length > 0 && !result.isLive ? compressionFor(response.req, parameters) : undefined;
  const headers = headersOf(result, head.length);
  const whole = head.length < wantedBytes && !compression ? framed(head, encoder) : undefined;
  delivery.progress?.end();
  if (whole) return void response.writeHead(200, { ...headers, 'Content-Length': whole.length }).end(whole);
  const tag = randomBytes(8).toString('hex');
  response.writeHead(200, {
    ...headers,
    'X-ClickHouse-Exception-Tag': tag,
    ...(compression && { 'Content-Encoding': compression.name }),
  });
  let isBroken = false;
  async function* plain(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of startingWith(head, rest)) yield framed(chunk, encoder);
    } catch (cause) {
      const error = asKnownError(cause, delivery.onError);
      const inFormat = isOn(parameters, 'http_write_exception_in_output_format')
        ? result.failure(errorText(error))
        : undefined;
      isBroken = !inFormat;
      yield framed(inFormat ?? lateError(error, tag), encoder);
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
