// ClickHouse's HTTP interface.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { hostname } from 'node:os';
import type { TlsOptions } from 'node:tls';
import type { Session } from '@mt/database';
import { asKnownError } from '../errors.js';
import { frameEncoder } from '../protocol/frames.js';
import type { Services } from '../services.js';
import { checkHost, checkOrigin, credentialsOf } from './guards.js';
import { isOn } from './parameters.js';
import { PLAY_HEADERS, PLAY_PAGE } from './play.js';
import { progressHeaders } from './progress.js';
import { readStatement } from './request.js';
import { sendError, sendResult } from './response.js';
import { NamedSessions } from './sessions.js';

interface Caller {
  readonly user: string;
  readonly session: Session;
  readonly signal: AbortSignal;
}

const KEEP_ALIVE_MS = 30_000;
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

export class HttpInterface {
  readonly #services: Services;
  readonly #sessions: NamedSessions;
  readonly #listeners: Server[] = [];

  constructor(services: Services) {
    this.#services = services;
    this.#sessions = new NamedSessions(services.admission);
  }

  listener(tls?: TlsOptions): Server {
    const options = {
      requestTimeout: 0,
      headersTimeout: this.#services.limits.clientSeconds * 1000,
      keepAliveTimeout: KEEP_ALIVE_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
    };
    const listener = tls ? createSecureServer({ ...options, ...tls }) : createServer(options);
    this.#listeners.push(listener.on('request', (request, response) => void this.#answer(request, response)));
    return listener;
  }

  closeIdleConnections(): void {
    for (const listener of this.#listeners) listener.closeIdleConnections();
  }

  endSessions(): void {
    this.#sessions.close();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      response.setHeaders(COMMON_HEADERS);
      await this.#route(request, response);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else await sendError(response, asKnownError(error, this.#services.options.onError));
    }
    if (request.complete) return;
    // A client that is still sending would see a broken pipe in place of the answer, so the rest is read, for a while.
    const timer = setTimeout(() => request.destroy(), this.#services.limits.clientSeconds * 1000).unref();
    request
      .on('close', () => clearTimeout(timer))
      .on('data', () => {})
      .resume();
  }

  async #route(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const { method = '', url = '', headers } = request;
    const [, path, search] = /^([^?]*)(.*)$/s.exec(url) as RegExpExecArray;
    checkHost(request, this.#services.options);
    if (path === '/play') return response.writeHead(200, PLAY_HEADERS).end(PLAY_PAGE);
    const origin = checkOrigin(request, this.#services.options);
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
    const controller = new AbortController();
    response.on('close', () => response.writableFinished || controller.abort());
    const credentials = credentialsOf(request, parameters);
    const caller = {
      user: credentials.user,
      session: await this.#services.login(credentials),
      signal: controller.signal,
    };
    return this.#services.admission.run(controller, () => this.#query(response, parameters, caller));
  }

  async #query(response: ServerResponse, parameters: URLSearchParams, caller: Caller): Promise<void> {
    const {
      limits,
      options: { onError },
    } = this.#services;
    const encoder = isOn(parameters, 'compress') ? await frameEncoder() : undefined;
    const progress = progressHeaders(response, parameters);
    const delivery = { parameters, clientSeconds: limits.clientSeconds, encoder, progress, onError };
    let sql: string | undefined;
    try {
      const statement = await readStatement(response.req, parameters, limits);
      sql = statement.sql;
      response.setHeader('X-ClickHouse-Query-Id', headerText(statement.options.queryId ?? ''));
      const { session, release } = this.#sessions.lease(parameters, caller.user, caller.session);
      try {
        await using result = await session.query(sql, {
          ...statement.options,
          signal: caller.signal,
          onProgress: progress?.report,
        });
        await sendResult(result, response, delivery);
      } finally {
        release();
      }
    } catch (error) {
      if (response.headersSent) throw error;
      await sendError(response, asKnownError(error, onError), delivery, sql);
    }
  }
}
