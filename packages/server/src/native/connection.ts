import type { Socket } from 'node:net';

import type { Session } from '@mt/database';
import { quoteName } from '@mt/sql';
import { asKnownError, messageFor } from '../errors.js';
import type { ClientPacket, Query, TableName } from '../protocol/client-packets.js';
import type { TableStatus } from '../protocol/server-packets.js';
import type { Services } from '../services.js';
import { Channel, unexpected } from './channel.js';
import { Exchange } from './exchange.js';
import { answerHello, receiveHello } from './handshake.js';

/** As in ClickHouse. Pools keep their connections for long. */
const IDLE_SECONDS = 3600;
/** A client that is still sending would see a broken pipe in place of the error, so the rest is read, for a while. */
const LINGER_MS = 2000;
const MAX_MESSAGE_CHARACTERS = 2 ** 16;
const HTTP_INITIALS = /[DGHOP]/;
const NOT_HTTP =
  'HTTP/1.0 400 Bad Request\r\nContent-Type: text/plain\r\n\r\nThis port is for the native protocol. HTTP has another.\r\n';

async function statusesOf(tables: readonly TableName[], session: Session): Promise<TableStatus[]> {
  const statuses: TableStatus[] = [];
  for (const table of tables) {
    const name = [table.database, table.name].filter(Boolean).map(quoteName).join('.');
    const [{ result }] = await (await session.query(`EXISTS TABLE ${name}`)).rows();
    if (result) statuses.push({ ...table, isReplicated: false });
  }
  return statuses;
}

/** One client, which has one session and runs one query at a time. */
export class Connection {
  readonly #socket: Socket;
  readonly #services: Services;
  readonly #channel: Channel;
  /** That of the query under way. */
  #controller: AbortController | undefined;
  /** A client that has not yet heard of its INSERT's failure goes on sending rows. */
  #hasFailed = false;

  constructor(socket: Socket, services: Services) {
    this.#socket = socket;
    this.#services = services;
    this.#channel = new Channel(socket, services.limits.clientSeconds);
    socket.on('error', () => socket.destroy()).on('close', () => this.#controller?.abort());
  }

  async serve(): Promise<void> {
    const { admission, limits, login } = this.#services;
    const channel = this.#channel;
    const deadline = setTimeout(() => this.#socket.destroy(), limits.clientSeconds * 1000).unref();
    let endSession: (() => void) | undefined;
    try {
      if (HTTP_INITIALS.test(String.fromCharCode((await channel.codec.peekByte()) ?? 0)))
        return void this.#socket.write(NOT_HTTP);
      const session = await receiveHello(channel, login, this.#socket.remoteAddress);
      endSession = admission.claimSession();
      await answerHello(channel, session);
      clearTimeout(deadline);
      while (!channel.isBroken) await this.#answer(await this.#nextRequest(), session);
    } catch (error) {
      this.#sendError(error);
    } finally {
      clearTimeout(deadline);
      endSession?.();
      this.#end();
    }
  }

  closeIfIdle(): void {
    if (!this.#controller && this.#socket.writable) this.#socket.destroySoon();
  }

  async #nextRequest(): Promise<ClientPacket> {
    const maxBytes = this.#services.limits.requestBytes;
    this.#channel.codec.allowance = { what: 'By max_request_size, the request', maxBytes, usedBytes: 0 };
    await this.#channel.drain();
    return this.#channel.take(IDLE_SECONDS);
  }

  async #answer(packet: ClientPacket, session: Session): Promise<void> {
    // A Cancel may cross the end of its query on the way.
    if (packet.kind === 'cancel' || packet.kind === 'keepAlive' || (packet.kind === 'data' && this.#hasFailed)) return;
    if (packet.kind === 'ping') this.#channel.send({ kind: 'pong' });
    else if (packet.kind === 'query') await this.#query(packet, session);
    else if (packet.kind === 'tablesStatus')
      this.#channel.send({ kind: 'tablesStatus', tables: await statusesOf(packet.tables, session) });
    else throw unexpected(packet, 'a query or a ping');
  }

  async #query(query: Query, session: Session): Promise<void> {
    this.#controller = new AbortController();
    this.#hasFailed = false;
    try {
      await new Exchange(this.#channel, this.#services, query, this.#controller).run(session);
      this.#channel.send({ kind: 'endOfStream' });
    } catch (error) {
      this.#hasFailed = true;
      this.#sendError(error, query.sql);
    } finally {
      this.#controller = undefined;
    }
  }

  #sendError(cause: unknown, sql?: string): void {
    const error = asKnownError(cause, this.#services.options.onError);
    const message = `DB::Exception: ${messageFor(error, sql).slice(0, MAX_MESSAGE_CHARACTERS)}`;
    this.#channel.send({ kind: 'exception', code: error.code, className: 'DB::Exception', message });
  }

  #end(): void {
    const socket = this.#socket;
    if (socket.destroyed) return;
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    const discard = (): void => {
      while (socket.read());
    };
    socket
      .on('close', () => clearTimeout(timer))
      .on('readable', discard)
      .end();
    discard();
  }
}
