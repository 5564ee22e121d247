// ClickHouse's native protocol.
import { createServer, type Server, type Socket } from 'node:net';
import { createServer as createSecureServer, type TlsOptions } from 'node:tls';
import type { Services } from '../services.js';
import { Connection } from './connection.js';

/** The system finds a peer that has vanished without a word, by probing a connection that is silent this long. */
const KEEP_ALIVE_MS = 60_000;
const BUFFER_BYTES = 2 ** 20;

export class NativeInterface {
  readonly #services: Services;
  readonly #connections = new Set<Connection>();

  constructor(services: Services) {
    this.#services = services;
  }

  listener(tls?: TlsOptions): Server {
    const options = {
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
      highWaterMark: BUFFER_BYTES,
    };
    const accept = (socket: Socket): void => {
      const connection = new Connection(socket, this.#services);
      this.#connections.add(connection);
      socket.on('close', () => this.#connections.delete(connection));
      connection.serve().catch((error) => {
        socket.destroy();
        this.#services.options.onError?.(error);
      });
    };
    if (!tls) return createServer(options, accept);
    return createSecureServer({ ...options, ...tls }, accept).on('tlsClientError', (_, socket) => socket.destroy());
  }

  closeIdleConnections(): void {
    for (const connection of this.#connections) connection.closeIfIdle();
  }
}
