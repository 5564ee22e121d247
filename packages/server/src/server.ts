// Opens the ports, and closes them.
import { once } from 'node:events';
import type { AddressInfo, Server as NetServer, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext, type TlsOptions as NodeTlsOptions } from 'node:tls';
import { MergeTreeError } from '@mt/bytes';
import { Admission } from './admission.js';
import { checkExposure, DEFAULT_HOST } from './guards.js';
import { HttpInterface } from './http/interface.js';
import { DEFAULT_LIMITS } from './limits.js';
import { hasOwnUser, loginTo, type ServedDatabase } from './login.js';
import { NativeInterface } from './native/interface.js';
import type { ServerOptions } from './options.js';
import type { Services } from './services.js';

export interface Server extends AsyncDisposable {
  /** The first of `urls`, such as `http://127.0.0.1:8123`. */
  readonly url: string;
  /** One for each open port. Those of the native protocol start with `clickhouse://`, or with TLS `clickhouses://`. */
  readonly urls: readonly string[];
  /** The numbers of the open ports, under the names of their options. */
  readonly ports: Pick<ServerOptions, PortName>;
  /** Takes no more requests, gives those under way five seconds, and cancels the rest. The database stays open. */
  close(): Promise<void>;
}

const PORTS = [
  { name: 'port', scheme: 'http', isNative: false, isSecure: false },
  { name: 'httpsPort', scheme: 'https', isNative: false, isSecure: true },
  { name: 'tcpPort', scheme: 'clickhouse', isNative: true, isSecure: false },
  { name: 'secureTcpPort', scheme: 'clickhouses', isNative: true, isSecure: true },
] as const;

type PortName = (typeof PORTS)[number]['name'];

const DEFAULT_PORT = 8123;
const CLOSING_MS = 5000;
const MAX_CONNECTIONS = 4096;

function nodeTlsOptions({ options: { tls }, limits }: Services): NodeTlsOptions {
  if (!tls?.certificate || !tls.key)
    throw new MergeTreeError('BAD_ARGUMENTS', 'A port with TLS needs a certificate and its key');
  const { certificate: cert, key, passphrase, clientAuthorities: ca, minVersion = 'TLSv1.2', ciphers } = tls;
  const context = { cert, key, passphrase, ca, minVersion, ciphers };
  try {
    createSecureContext(context);
  } catch (cause) {
    const problem = `The certificate and key for TLS cannot be used: ${(cause as Error).message}`;
    throw new MergeTreeError('BAD_ARGUMENTS', problem, { cause });
  }
  return { ...context, requestCert: ca !== undefined, handshakeTimeout: limits.clientSeconds * 1000 };
}

class Ports implements Server {
  readonly urls: string[] = [];
  readonly ports: { [Name in PortName]?: number } = {};
  readonly #services: Services;
  readonly #http: HttpInterface;
  readonly #native: NativeInterface;
  readonly #listeners: NetServer[] = [];
  readonly #sockets = new Set<Socket>();
  #closing: Promise<void> | undefined;

  constructor(services: Services) {
    this.#services = services;
    this.#http = new HttpInterface(services);
    this.#native = new NativeInterface(services);
  }

  get url(): string {
    return this.urls[0];
  }

  async open(): Promise<void> {
    const { options } = this.#services;
    const { host = DEFAULT_HOST } = options;
    const hasTls = PORTS.some(({ name, isSecure }) => isSecure && options[name] !== undefined);
    const tls = hasTls ? nodeTlsOptions(this.#services) : undefined;
    for (const { name, scheme, isNative, isSecure } of PORTS) {
      const wanted = options[name] ?? (name === 'port' && !hasTls ? DEFAULT_PORT : undefined);
      if (wanted === undefined) continue;
      const listener = (isNative ? this.#native : this.#http).listener(isSecure ? tls : undefined);
      this.ports[name] = await this.#listen(listener, wanted, host);
      this.urls.push(`${scheme}://${host.includes(':') ? `[${host}]` : host}:${this.ports[name]}`);
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #listen(listener: NetServer, port: number, host: string): Promise<number> {
    listener.maxConnections = MAX_CONNECTIONS;
    listener.on('connection', (socket) => {
      this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)));
    });
    try {
      await once(listener.listen(port, host), 'listening');
    } catch (cause) {
      const problem = `Cannot listen on port ${port} of ${host}: ${(cause as Error).message}`;
      throw new MergeTreeError('NETWORK_ERROR', problem, { cause });
    }
    this.#listeners.push(listener.on('error', (error) => this.#services.options.onError?.(error)));
    return (listener.address() as AddressInfo).port;
  }

  async #close(): Promise<void> {
    const { admission } = this.#services;
    admission.isClosing = true;
    const closed = Promise.all(this.#listeners.map((listener) => new Promise((resolve) => listener.close(resolve))));
    const sweep = setInterval(() => {
      this.#http.closeIdleConnections();
      this.#native.closeIdleConnections();
    }, 20);
    await Promise.race([closed, sleep(CLOSING_MS, undefined, { ref: false })]);
    clearInterval(sweep);
    admission.cancelAll();
    // That lets most clients hear why. One that takes nothing is not waited for.
    await Promise.race([admission.allEnded(), sleep(CLOSING_MS / 5, undefined, { ref: false })]);
    for (const socket of this.#sockets) socket.destroy();
    await Promise.all([closed, admission.allEnded()]);
    this.#http.endSessions();
  }
}

/** Serves a database over ClickHouse's HTTP interface and its native protocol. It resolves once it listens. */
export async function serve(database: ServedDatabase, options: ServerOptions = {}): Promise<Server> {
  const isOwnUserOn = await hasOwnUser(database, options);
  if (isOwnUserOn) checkExposure(options);
  // A bad setting is reported now, and not to every client.
  database.session({ settings: options.settings });
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const services = {
    options,
    limits,
    admission: new Admission(limits),
    login: loginTo(database, options, isOwnUserOn),
  };
  const server = new Ports(services);
  await server.open().catch((error) => server.close().then(() => Promise.reject(error)));
  return server;
}
