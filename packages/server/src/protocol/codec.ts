// Packets to bytes and back, for either side of a connection. It knows no socket.
// Once chunks are agreed on for a direction, each packet is cut into chunks, each after its size as a u32, and a size
// of 0 follows the last.
import { ByteWriter, MergeTreeError, notSupported } from '@mt/bytes';
import type { Encoder } from '@mt/codec';
import type { FormatOptions } from '@mt/formats';
import { InputWindow, nativeLayouts, settingsOf } from '@mt/formats/internal/native';
import { type BlockTerms, readBlock, type WireBlock, writeBlock } from './block.js';
import { type Field, type Terms, text } from './fields.js';
import { readFrame, readFrames, writeFrames } from './frames.js';
import { Input } from './input.js';
import type { DataPacket, PacketLayout, PacketTable } from './packet.js';

const MAX_VARINT_BYTES = 10;
/** A block is held whole. */
const MAX_BLOCK_BYTES = 2 ** 30;

/** How the blocks of one query are written and read. */
export interface BlockOptions extends Pick<FormatOptions, 'timeZone' | 'settings'> {
  /** Without one, nothing is compressed, in either direction. */
  readonly encoder?: Encoder;
}

export function blockTerms(terms: Terms, options: BlockOptions): BlockTerms {
  return {
    ...terms,
    layoutOf: nativeLayouts(options.timeZone, settingsOf(options)),
    allowsLowCardinality: !/^(0|false)$/i.test(String(options.settings?.low_cardinality_allow_in_native_format)),
  };
}

async function* withoutChunks(input: Input): AsyncGenerator<Uint8Array> {
  while (!(await input.isAtEnd()))
    for (let left = await input.uint32(); left > 0; ) {
      const piece = await input.takeSome(left);
      left -= piece.length;
      yield piece;
    }
}

export class PacketCodec<Incoming extends { readonly kind: string }, Outgoing extends { readonly kind: string }> {
  /** How many more bytes may be read, counted once decompressed. */
  allowance = { what: 'A packet', maxBytes: Infinity, usedBytes: 0 };
  readonly #incoming: PacketTable<Incoming>;
  readonly #outgoing: PacketTable<Outgoing>;
  #input: Input;
  #terms: BlockTerms;
  #encoder: Encoder | undefined;
  #writesChunks = false;

  constructor(
    chunks: AsyncIterable<Uint8Array>,
    incoming: PacketTable<Incoming>,
    outgoing: PacketTable<Outgoing>,
    terms: Terms,
  ) {
    this.#input = new Input(chunks);
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    this.#terms = blockTerms(terms, { timeZone: 'UTC' });
  }

  get revision(): number {
    return this.#terms.revision;
  }

  /** Takes the revision in the peer's Hello. */
  agreeOn(revision: number): void {
    this.#terms = { ...this.#terms, revision: Math.min(revision, this.revision) };
  }

  useChunks({ reads, writes }: { reads: boolean; writes: boolean }): void {
    if (reads) this.#input = new Input(withoutChunks(this.#input));
    this.#writesChunks = writes;
  }

  useForBlocks(options: BlockOptions): void {
    this.#terms = blockTerms(this.#terms, options);
    this.#encoder = options.encoder;
  }

  /** The next byte, which stays to be read. It is `undefined` if the peer has ended. */
  async peekByte(): Promise<number | undefined> {
    return (await this.#input.isAtEnd()) ? undefined : (await this.#input.peek(1))[0];
  }

  /** It gives `undefined` if the peer has ended between two packets. After a failure, nothing more can be read. */
  async read(): Promise<Incoming | undefined> {
    if (await this.#input.isAtEnd()) return undefined;
    const code = await this.#input.parse("A packet's number", MAX_VARINT_BYTES, (reader) => reader.varint());
    const { layouts, refused, unknown } = this.#incoming;
    const [kind, layout] = Object.entries<PacketLayout>(layouts).find(([, each]) => each.code === code) ?? [];
    if (!layout)
      throw refused[code]
        ? notSupported(`The packet ${refused[code]}`)
        : new MergeTreeError(unknown, `Unknown packet ${code}`);
    const isCompressed = this.#isCompressed(layout);
    const body = layout.hasBlock
      ? { table: await this.readFields(text), ...(await this.#readBlock(isCompressed)) }
      : layout.fields &&
        (await this.readFields(layout.fields, isCompressed ? new Input(readFrames(this.#input)) : undefined));
    return { kind, ...body } as Incoming;
  }

  /** For what has no packet's number before it. */
  readFields<Value>(fields: Field<Value>, input: Input = this.#input): Promise<Value> {
    const { what, maxBytes } = this.allowance;
    return input.parse(what, maxBytes, (reader) => fields.read(reader, this.#terms));
  }

  encodeFields<Value>(fields: Field<Value>, value: Value): Uint8Array {
    const writer = new ByteWriter();
    fields.write(writer, value, this.#terms);
    return writer.written();
  }

  encode(packet: Outgoing): Uint8Array {
    const layout: PacketLayout = this.#outgoing.layouts[packet.kind as Outgoing['kind']];
    const data = layout.hasBlock ? (packet as unknown as DataPacket<string>) : undefined;
    const writer = new ByteWriter();
    const sizeBytes = this.#writesChunks ? 4 : 0;
    writer.extend(sizeBytes);
    writer.varint(layout.code);
    if (data) text.write(writer, data.table, this.#terms);
    const encoder = this.#isCompressed(layout) ? this.#encoder : undefined;
    const body = encoder ? new ByteWriter() : writer;
    if (data) writeBlock(body, data, this.#terms);
    else layout.fields?.write(body, packet, this.#terms);
    if (encoder) writeFrames(writer, body.written(), encoder);
    if (this.#writesChunks) {
      new DataView(writer.buffer.buffer).setUint32(0, writer.length - sizeBytes, true);
      writer.uint32(0);
    }
    return writer.written();
  }

  #isCompressed({ hasBlock, compressedSince = hasBlock ? 0 : Infinity }: PacketLayout): boolean {
    return this.#encoder !== undefined && this.revision >= compressedSince;
  }

  #checkSize(blockBytes: number): void {
    const { what, maxBytes, usedBytes } = this.allowance;
    if (usedBytes + blockBytes > maxBytes)
      throw new MergeTreeError('LIMIT_EXCEEDED', `${what} is larger than ${maxBytes} bytes`);
    if (blockBytes > MAX_BLOCK_BYTES)
      throw new MergeTreeError('LIMIT_EXCEEDED', `A block is larger than ${MAX_BLOCK_BYTES} bytes`);
  }

  /** A chunk is asked for only if the block needs more than all those before it. */
  async *#blockChunks(isCompressed: boolean): AsyncGenerator<Uint8Array> {
    for (let sizeBytes = 0; ; this.#checkSize(sizeBytes)) {
      const chunk = await (isCompressed ? readFrame(this.#input) : this.#input.takeSome());
      sizeBytes += chunk.length;
      yield chunk;
    }
  }

  async #readBlock(isCompressed: boolean): Promise<WireBlock> {
    const source = { kind: 'stream', name: 'a block', chunks: this.#blockChunks(isCompressed) } as const;
    const window = new InputWindow(source, { mayPause: true });
    try {
      const block = await readBlock(window, this.#terms);
      this.#checkSize(window.offsetBytes);
      this.allowance.usedBytes += window.offsetBytes;
      const rest = window.unread();
      if (isCompressed && rest.length > 0)
        throw new MergeTreeError('INCORRECT_DATA', `A compressed frame has ${rest.length} bytes after its block`);
      this.#input.putBack(rest);
      return block;
    } finally {
      await window.close();
    }
  }
}
