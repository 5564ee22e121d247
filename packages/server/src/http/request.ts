// Finds the statement in a request. As in ClickHouse, it is the parameter `query` and then the body.
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import {
  concatBytes,
  decodeKeepingBytes,
  decodeLatin1,
  decodeUtf8,
  encodeKeepingBytes,
  encodeLatin1,
  encodeUtf8,
  MergeTreeError,
} from '@mt/bytes';
import { type OutsideTable, type QueryOptions, textParameters } from '@mt/database';
import { startingWith, takeAtLeast } from '@mt/formats';
import { type Limits, MAX_TABLES_BYTES, TooLargeError } from '../limits.js';
import { readFrames } from '../protocol/frames.js';
import { Input } from '../protocol/input.js';
import { inlineRows } from '../statements.js';
import { clientEvent } from '../waiting.js';
import { compressions } from './compressions.js';
import { isOn } from './parameters.js';

type Chunks = AsyncGenerator<Uint8Array>;

/** Any other parameter of the URL is a setting, or starts with `param_`. */
const RESERVED = new Set(
  `query database default_format query_id user password role quota_key session_id session_timeout session_check close_session
  wait_end_of_query buffer_size stacktrace client_protocol_version compress decompress`.split(/\s+/),
);
const PARAMETER_PREFIX = 'param_';
const TABLE_PARAMETER = /_(structure|format)$/;

export interface Statement {
  readonly sql: string;
  readonly options: QueryOptions;
}

/** The parameters of a URL with all their bytes, where URLSearchParams would replace those that are not UTF-8. */
function exactParameters({ url = '' }: IncomingMessage): Map<string, string> {
  const toByte = (_: string, digits: string): string => String.fromCharCode(Number.parseInt(digits, 16));
  const decode = (text: string): string =>
    decodeKeepingBytes(encodeLatin1(text.replaceAll('+', ' ').replace(/%([\da-f]{2})/gi, toByte)));
  const pairs = url.replace(/^[^?]*/, '').matchAll(/[?&]([^=&]+)=?([^&]*)/g);
  return new Map(Array.from(pairs, ([, name, value]) => [decode(name), decode(value)]));
}

async function* bodyChunks(request: IncomingMessage, seconds: number): Chunks {
  for (;;) {
    const chunk: Buffer | null = request.read();
    if (chunk) yield chunk;
    else if (request.complete) return;
    else if (request.destroyed)
      throw new MergeTreeError('CANNOT_READ_ALL_DATA', 'The client left before the end of its request');
    else await clientEvent(request, ['readable', 'close'], seconds);
  }
}

async function* limitedBody(
  request: IncomingMessage,
  hasFrames: boolean,
  { requestBytes, clientSeconds }: Limits,
): Chunks {
  const tooLarge = (): Error => new TooLargeError('By max_request_size, the request', requestBytes);
  if (Number(request.headers['content-length']) > requestBytes) throw tooLarge();
  const compression = compressions.named(request.headers['content-encoding'] ?? 'none');
  const sent = bodyChunks(request, clientSeconds);
  const first = await sent.next();
  if (first.done) return;
  const all = startingWith(first.value, sent);
  const decoded = compression?.decompress(all, 'The request') ?? all;
  let sizeBytes = 0;
  for await (const chunk of hasFrames ? readFrames(new Input(decoded)) : decoded) {
    sizeBytes += chunk.length;
    if (sizeBytes > requestBytes) throw tooLarge();
    yield chunk;
  }
}

/** The rows of an INSERT are not gathered, but stream from the body. */
async function splitBody(
  query: string,
  body: Chunks,
  { queryBytes }: Limits,
): Promise<{ sql: string; input?: Chunks }> {
  if (inlineRows(query) === '' && query.length <= queryBytes) return { sql: `${query}\n`, input: body };
  const start = await takeAtLeast(body, queryBytes + 1);
  const head = concatBytes([encodeKeepingBytes(query && start.length > 0 ? `${query}\n` : query), start]);
  const text = decodeKeepingBytes(head.subarray(0, queryBytes));
  const rows = inlineRows(text);
  const sql = rows ? text.slice(0, -rows.length) : text;
  if (rows) return { sql, input: startingWith(head.subarray(encodeKeepingBytes(sql).length), body) };
  if (head.length > queryBytes) throw new TooLargeError('By max_query_size, the query', queryBytes);
  return { sql };
}

/** The fields of a form join the parameters, and its files are tables. */
async function readForm(
  body: Chunks,
  contentType: string,
  parameters: URLSearchParams,
  exact: Map<string, string>,
): Promise<Record<string, OutsideTable>> {
  const bytes = await takeAtLeast(body, MAX_TABLES_BYTES + 1);
  if (bytes.length > MAX_TABLES_BYTES) throw new TooLargeError('The form', MAX_TABLES_BYTES);
  // The parser would replace the bytes of a field that are not UTF-8, so it is given a character for each byte.
  const isWidened = !isUtf8(bytes);
  const sent = (isWidened ? encodeUtf8(decodeLatin1(bytes)) : bytes) as Uint8Array<ArrayBuffer>;
  const textOf = (text: string): string => (isWidened ? decodeKeepingBytes(encodeLatin1(text)) : text);
  const form = await new Response(sent, { headers: { 'content-type': contentType } })
    .formData()
    .catch((cause) => Promise.reject(new MergeTreeError('INCORRECT_DATA', 'The form cannot be parsed', { cause })));
  const files: [string, File][] = [];
  form.forEach((value, name) => {
    if (typeof value === 'string') {
      parameters.append(textOf(name), textOf(value));
      exact.set(textOf(name), textOf(value));
    } else files.push([textOf(name), value]);
  });
  async function* narrowed(file: File): Chunks {
    yield encodeLatin1(decodeUtf8(new Uint8Array(await file.arrayBuffer())));
  }
  const tableOf = (name: string, file: File): OutsideTable => ({
    data: isWidened ? narrowed(file) : file.stream(),
    format: parameters.get(`${name}_format`) ?? 'TabSeparated',
    structure: parameters.get(`${name}_structure`) ?? undefined,
  });
  return Object.fromEntries(files.map(([name, file]) => [name, tableOf(name, file)]));
}

export async function readStatement(
  request: IncomingMessage,
  parameters: URLSearchParams,
  limits: Limits,
): Promise<Statement> {
  const { headers, method } = request;
  const body = limitedBody(request, isOn(parameters, 'decompress'), limits);
  const { 'content-type': contentType = '' } = headers;
  const exact = exactParameters(request);
  const tables = contentType.startsWith('multipart/form-data')
    ? await readForm(body, contentType, parameters, exact)
    : {};
  const { sql, input } = await splitBody(exact.get('query') ?? '', body, limits);
  const given = (name: string, header: string): string | undefined =>
    parameters.get(name) || headers[header]?.toString() || undefined;
  const entries = [...parameters].filter(
    ([name]) => !RESERVED.has(name) && !Object.hasOwn(tables, name.replace(TABLE_PARAMETER, '')),
  );
  const params = entries.flatMap(([name]) =>
    name.startsWith(PARAMETER_PREFIX) ? [[name.slice(PARAMETER_PREFIX.length), exact.get(name)]] : [],
  );
  const settings = Object.fromEntries(entries.filter(([name]) => !name.startsWith(PARAMETER_PREFIX)));
  const options = {
    input,
    tables,
    roles: parameters.getAll('role'),
    params: textParameters(Object.fromEntries(params)),
    settings: method === 'POST' ? settings : { ...settings, readonly: 2 },
    database: given('database', 'x-clickhouse-database'),
    format: given('default_format', 'x-clickhouse-format'),
    queryId: given('query_id', 'x-clickhouse-query-id') ?? crypto.randomUUID(),
  };
  return { sql, options };
}
