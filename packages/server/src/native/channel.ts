import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { MergeTreeError, yieldIfDue } from '@mt/bytes';
import { describeSettings, QUERY_SETTINGS } from '@mt/database';
import { CLIENT_PACKETS, type ClientPacket } from '../protocol/client-packets.js';
import { PacketCodec } from '../protocol/codec.js';
import { REVISION } from '../protocol/revisions.js';
import { SERVER_PACKETS, type ServerPacket } from '../protocol/server-packets.js';
import { clientEvent, silenceError } from '../waiting.js';

/** Beyond this, a client that takes nothing is sent nothing that it can do without. */
const MAX_UNSENT_BYTES = 2 ** 22;

let settingDefaults: Map<string, string> | undefined;

function settingDefault(name: string): string | undefined {
  settingDefaults ??= new Map(describeSettings(QUERY_SETTINGS).map((facts) => [facts.name, facts.standard]));
  return name === 'profile' ? '' : settingDefaults.get(name);
}

export const unexpected = ({ kind }: ClientPacket, expected: string): MergeTreeError =>
  new MergeTreeError(
    'UNEXPECTED_PACKET_FROM_CLIENT',
    `Unexpected packet ${kind} from the client: expected ${expected}`,
  );

/** The packets of one client's socket. */
export class Channel {
  readonly codec: PacketCodec<ClientPacket, ServerPacket>;
  /** Whether it has lost its place in what the client sends, so that nothing more can be read. */
  isBroken = false;
  readonly #socket: Socket;
  readonly #clientSeconds: number;
  #next: Promise<ClientPacket> | undefined;
  /** Is set while a packet is waited for. */
  #onChunk: (() => void) | undefined;

  constructor(socket: Socket, clientSeconds: number) {
    this.#socket = socket;
    this.#clientSeconds = clientSeconds;
    this.codec = new PacketCodec(this.#chunks(), CLIENT_PACKETS, SERVER_PACKETS, {
      revision: REVISION,
      settingDefault,
    });
  }

  /** The next packet, however long it takes. It stays the next one until `advance`, so several may wait for it. */
  peek(): Promise<ClientPacket> {
    this.#next ??= this.codec
      .read()
      .then((packet) => packet ?? Promise.reject(new MergeTreeError('NETWORK_ERROR', 'The client has left')))
      .catch((error) => this.fail(error));
    return this.#next;
  }

  /** The same, but the client has `seconds` to start the packet, and must then keep sending. */
  async expect(seconds: number = this.#clientSeconds): Promise<ClientPacket> {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      const allow = (allowed: number): void => {
        clearTimeout(timer);
        timer = setTimeout(() => {
          this.isBroken = true;
          reject(silenceError(allowed));
        }, allowed * 1000).unref();
      };
      allow(seconds);
      this.#onChunk = () => allow(this.#clientSeconds);
    });
    try {
      return await Promise.race([this.peek(), silence]);
    } finally {
      clearTimeout(timer);
      this.#onChunk = undefined;
    }
  }

  advance(): void {
    this.#next = undefined;
  }

  async take(seconds?: number): Promise<ClientPacket> {
    // Many small packets that came together must not keep other clients waiting.
    await yieldIfDue();
    const packet = await this.expect(seconds);
    this.advance();
    return packet;
  }

  fail(error: unknown): never {
    this.isBroken = true;
    throw error;
  }

  send(packet: ServerPacket): void {
    if (this.#socket.writable) this.#socket.write(this.codec.encode(packet));
  }

  sendIfRoom(packet: ServerPacket): boolean {
    const hasRoom = this.#socket.writableLength < MAX_UNSENT_BYTES;
    if (hasRoom) this.send(packet);
    return hasRoom;
  }

  /** Waits until the client has taken most of what was sent. */
  async drain(): Promise<void> {
    if (this.#socket.writableNeedDrain)
      await clientEvent(this.#socket, ['drain', 'close'], this.#clientSeconds).catch((error) => this.fail(error));
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    const socket = this.#socket;
    while (socket.writable) {
      const chunk: Buffer | null = socket.read();
      if (chunk) {
        this.#onChunk?.();
        yield chunk;
      } else if (socket.readableEnded) return;
      // A column of strings is measured again after each chunk, so a turn of the event loop first gathers a large one.
      else await clientEvent(socket, ['readable', 'end', 'close']).then(() => setImmediate());
    }
  }
}
