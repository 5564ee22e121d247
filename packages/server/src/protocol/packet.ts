import type { ErrorName } from '@mt/bytes';
import type { WireBlock } from './block.js';
import type { Field } from './fields.js';

/** A packet that holds a block, after the name of its table. A block with no columns ends a client's run of them. */
export interface DataPacket<Kind> extends WireBlock {
  readonly kind: Kind;
  readonly table: string;
}

export interface PacketLayout {
  readonly code: number;
  readonly fields?: Field<object>;
  readonly hasBlock?: boolean;
  /** The revision from which a query's compression covers its block, or its fields. By default it covers any block. */
  readonly compressedSince?: number;
}

/** The packets of one direction. */
export interface PacketTable<Packet extends { readonly kind: string }> {
  readonly layouts: Readonly<Record<Packet['kind'], PacketLayout>>;
  /** ClickHouse's other packets, by number, so that they are refused by name. */
  readonly refused: Readonly<Record<number, string>>;
  readonly unknown: ErrorName;
}
