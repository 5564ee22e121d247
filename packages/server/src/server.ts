// ClickHouse's HTTP interface.
import { once } from 'node:events';
import { createServer, type Server as HttpServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { MergeTreeError } from '@mt/bytes';
import type { Database, SettingValues } from '@mt/database';
import { asKnownError, sendError } from './errors.js';
import { type AccessOptions, checkCredentials, checkExposure, checkHost, checkOrigin, DEFAULT_HOST } from './guards.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { PLAY_HEADERS, PLAY_PAGE } from './play.js';
import { readStatement } from './request.js';
import { sendResult } from './response.js';
import { NamedSessions } from './sessions.js';

export interface ServerOptions extends AccessOptions {
  /** 8123 by default. With 0, any free one. */
  readonly port?: number;
  /** The only folder whose files SQL can name. Without it, SQL reaches no file. */
  readonly userFiles?: string;
  /** Those with which each session starts. */
  readonly settings?: SettingValues;
  readonly limits?: Partial<Limits>;
  /** Hears of faults that are not the client's. */
  readonly onError?: (error: unknown) => void;
}

export interface Server extends AsyncDisposable {
  /** Such as `http://127.0.0.1:8123`. */
  readonly url: string;
  /** Takes no more requests, gives those under way five seconds, and cancels the rest. The database stays open. */
  close(): Promise<void>;
}

const DEFAULT_PORT = 8123;
const CLOSING_MS = 5000;
const KEEP_ALIVE_MS = 30_000;
const MAX_CONNECTIONS = 4096;
const MAX_HEADER_BYTES = 2 ** 20;
const TEXT = { 'Content-Type': 'text/plain; charset=UTF-8' };
const COMMON_HEADERS = new Map([
  // A browser must never run a result as a page or a script.
  ['X-Content-Type-Options', 'nosniff'],
  ['Content-Security-Policy', "default-src 'none'; frame-ancestors 'none'"],
  ['Cache-Control', 'no-store'],
  ['X-ClickHouse-Server-Display-Name', encodeURIComponent(hostname())],
]);

const headerText = (text: string): string => text.toWellFormed().replace(/[^ -~]+/g, encodeURIComponent);

class HttpInterface implements Server {
  readonly #http: HttpServer;
  readonly #options: ServerOptions;
  readonly #limits: Limits;
  readonly #sessions: NamedSessions;
  /** The requests under way, and how each is cancelled. */
  readonly #running = new Map<Promise<void>, AbortController>();
  #closing: Promise<void> | undefined;
  url = '';

  constructor(database: Pick<Database, 'session'>, options: ServerOptions) {
    const { userFiles = null, settings, limits } = options;
    const openSession = () => database.session({ userFiles, settings });
    // A bad setting is reported now, and not to every client.
    openSession();
    this.#options = options;
    this.#limits = { ...DEFAULT_LIMITS, ...limits };
    this.#sessions = new NamedSessions(openSession, this.#limits.sessions);
    const timeouts = {
      requestTimeout: 0,
      headersTimeout: this.#limits.clientSeconds * 1000,
      keepAliveTimeout: KEEP_ALIVE_MS,
    };
    this.#http = createServer(
      { ...timeouts, maxHeaderSize: MAX_HEADER_BYTES },
      (request, response) => void this.#answer(request, response),
    );
    this.#http.maxConnections = MAX_CONNECTIONS;
  }

  async listen(): Promise<void> {
    const { host = DEFAULT_HOST, port = DEFAULT_PORT } = this.#options;
    try {
      await once(this.#http.listen(port, host), 'listening');
    } catch (cause) {
      throw new MergeTreeError(
        'NETWORK_ERROR',
        `Cannot listen on port ${port} of ${host}: ${(cause as Error).message}`,
        { cause },
      );
    }
    this.#http.on('error', (error) => this.#options.onError?.(error));
    this.url = `http://${host.includes(':') ? `[${host}]` : host}:${(this.#http.address() as AddressInfo).port}`;
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    const closed = new Promise((resolve) => this.#http.close(resolve));
    const allEnded = (): Promise<unknown> => Promise.allSettled(this.#running.keys());
    const sweep = setInterval(() => this.#http.closeIdleConnections(), 20);
    await Promise.race([closed, sleep(CLOSING_MS, undefined, { ref: false })]);
    clearInterval(sweep);
    for (const controller of this.#running.values()) controller.abort();
    // That lets most clients hear why. One that takes nothing is not waited for.
    await Promise.race([allEnded(), sleep(CLOSING_MS / 5, undefined, { ref: false })]);
    this.#http.closeAllConnections();
    await Promise.all([closed, allEnded()]);
    this.#sessions.close();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      response.setHeaders(COMMON_HEADERS);
      await this.#route(request, response);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else sendError(response, asKnownError(error, this.#options.onError));
    }
    if (request.complete) return;
    // A client that is still sending would see a broken pipe in place of the answer, so the rest is read, for a while.
    const timer = setTimeout(() => request.destroy(), this.#limits.clientSeconds * 1000).unref();
    request
      .on('close', () => clearTimeout(timer))
      .on('data', () => {})
      .resume();
  }

  async #route(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const { method = '', url = '', headers } = request;
    const [, path, search] = /^([^?]*)(.*)$/s.exec(url) as RegExpExecArray;
    checkHost(request, this.#options);
    if (path === '/play') return response.writeHead(200, PLAY_HEADERS).end(PLAY_PAGE);
    const origin = checkOrigin(request, this.#options);
    if (origin)
      response.setHeader('Access-Control-Allow-Origin', origin).setHeader('Access-Control-Expose-Headers', '*');
    if (method === 'OPTIONS' && origin)
      return response
        .writeHead(204, { 'Access-Control-Allow-Headers': headers['access-control-request-headers'] ?? '' })
        .end();
    if (!['GET', 'HEAD', 'POST'].includes(method))
      return response.writeHead(405, { ...TEXT, Allow: 'GET, HEAD, POST' }).end('Use GET or POST.\n');
    if (['/ping', '/replicas_status'].includes(path) || (url === '/' && method !== 'POST'))
      return response.writeHead(200, TEXT).end('Ok.\n');
    if (path !== '/' && path !== '/query')
      return response.writeHead(404, TEXT).end('There is nothing here. Use /, /ping or /play.\n');
    const parameters = new URLSearchParams(search);
    checkCredentials(request, parameters, this.#options);
    return this.#admit(response, (signal) => this.#query(request, response, parameters, signal));
  }

  async #admit(response: ServerResponse, work: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const most = this.#limits.concurrentQueries;
    if (this.#closing) throw new MergeTreeError('ABORTED', 'The server is closing');
    if (this.#running.size >= most)
      throw new MergeTreeError('TOO_MANY_SIMULTANEOUS_QUERIES', `Too many simultaneous queries. Maximum: ${most}`);
    const controller = new AbortController();
    response.on('close', () => response.writableFinished || controller.abort());
    const running = work(controller.signal);
    this.#running.set(running, controller);
    await running.finally(() => this.#running.delete(running));
  }

  async #query(
    request: IncomingMessage,
    response: ServerResponse,
    parameters: URLSearchParams,
    signal: AbortSignal,
  ): Promise<void> {
    const { sql, options } = await readStatement(request, parameters, this.#limits);
    response.setHeader('X-ClickHouse-Query-Id', headerText(options.queryId ?? ''));
    const { session, release } = this.#sessions.lease(parameters);
    try {
      await using result = await session.query(sql, { ...options, signal });
      await sendResult(result, response, {
        parameters,
        clientSeconds: this.#limits.clientSeconds,
        onError: this.#options.onError,
      });
    } finally {
      release();
    }
  }
}

/** Serves a database over ClickHouse's HTTP interface. It resolves once it listens. */
export async function serve(database: Pick<Database, 'session'>, options: ServerOptions = {}): Promise<Server> {
  checkExposure(options);
  const server = new HttpInterface(database, options);
  await server.listen();
  return server;
}
