// What a client sends. A packet is its number as a varint, and then these fields in order.
// Defined by ClickHouse in src/Core/Protocol.h and src/Interpreters/ClientInfo.cpp.
import {
  byte,
  type Field,
  flag,
  list,
  optional,
  since,
  struct,
  text,
  textWithin,
  uint64,
  varint,
  when,
} from './fields.js';
import type { DataPacket, PacketTable } from './packet.js';
import { SINCE } from './revisions.js';
import { parameters, type Setting, settings } from './settings.js';

export interface ClientHello {
  readonly clientName: string;
  readonly major: number;
  readonly minor: number;
  readonly revision: number;
  readonly database: string;
  readonly user: string;
  readonly password: string;
}

/** It follows the server's Hello, and has no number. The framings are `chunked` or `notchunked`. */
export interface Addendum {
  readonly quotaKey?: string;
  readonly clientFraming?: string;
  readonly serverFraming?: string;
  readonly parallelReplicasVersion?: number;
}

export const QUERY_KINDS = { none: 0, initial: 1, secondary: 2 } as const;
export const INTERFACES = { tcp: 1, http: 2 } as const;

/** How far the server is to take a query. A server that merges the answers of several asks for less than all. */
export const STAGES = {
  FetchColumns: 0,
  WithMergeableState: 1,
  Complete: 2,
  WithMergeableStateAfterAggregation: 3,
  WithMergeableStateAfterAggregationAndLimit: 4,
  QueryPlan: 7,
} as const;

/** Where a query first came from. It is the client's word, and proves nothing. */
export interface Origin {
  readonly user?: string;
  readonly queryId?: string;
  readonly address?: string;
  readonly startMicroseconds?: bigint;
  readonly interface?: number;
  readonly program?: { systemUser: string; host: string; name: string; major: number; minor: number; revision: number };
  readonly request?: { method: number; userAgent: string; forwardedFor?: string; referer?: string };
  readonly quotaKey?: string;
  readonly distributedDepth?: number;
  readonly patch?: number;
  readonly trace?: { idHigh: bigint; idLow: bigint; spanId: bigint; state: string; flags: number };
  readonly replicas?: { sharesReading: boolean; count: number; number: number };
  readonly script?: { queryNumber: number; line: number };
  readonly token?: string;
  readonly agent?: string;
  readonly isInternal?: boolean;
  readonly roles?: readonly string[];
}

export interface Query {
  readonly queryId: string;
  readonly queryKind?: number;
  readonly origin?: Origin;
  readonly settings: readonly Setting[];
  readonly externalRoles?: string;
  readonly secretHash?: string;
  readonly stage: number;
  /** Whether the blocks of this query are compressed, both ways. */
  readonly isCompressed: boolean;
  readonly sql: string;
  readonly parameters?: readonly Setting[];
}

export interface TableName {
  readonly database: string;
  readonly name: string;
}

export type ClientPacket =
  | ({ readonly kind: 'hello' } & ClientHello)
  | ({ readonly kind: 'query' } & Query)
  | DataPacket<'data' | 'scalar'>
  | { readonly kind: 'tablesStatus'; readonly tables: readonly TableName[] }
  | { readonly kind: 'cancel' | 'ping' | 'keepAlive' };

/** As much as VALUES may have. */
const MAX_SQL_BYTES = 2 ** 28;

/** These are read before the client has said who it is. */
const shortText = textWithin(4096);

const over = <Value>(wanted: number, field: Field<Value>): Field<Value | undefined> =>
  when((origin: Origin) => origin.interface === wanted, field);

const origin: Field<Origin> = struct<Origin>({
  user: text,
  queryId: text,
  address: text,
  startMicroseconds: since(SINCE.startTime, uint64),
  interface: byte,
  program: over(
    INTERFACES.tcp,
    struct({ systemUser: text, host: text, name: text, major: varint, minor: varint, revision: varint }),
  ),
  request: over(
    INTERFACES.http,
    struct({
      method: byte,
      userAgent: text,
      forwardedFor: since(SINCE.forwardedFor, text),
      referer: since(SINCE.referer, text),
    }),
  ),
  quotaKey: since(SINCE.quotaKey, text),
  distributedDepth: since(SINCE.distributedDepth, varint),
  patch: over(INTERFACES.tcp, since(SINCE.patchVersion, varint)),
  trace: since(
    SINCE.tracing,
    optional(struct({ idHigh: uint64, idLow: uint64, spanId: uint64, state: text, flags: byte })),
  ),
  replicas: since(SINCE.parallelReplicas, struct({ sharesReading: flag, count: varint, number: varint })),
  script: since(SINCE.scriptPosition, struct({ queryNumber: varint, line: varint })),
  token: since(SINCE.token, optional(text)),
  agent: since(SINCE.clientAgent, text),
  isInternal: since(SINCE.internalFlag, flag),
  roles: since(SINCE.currentRoles, optional(list(text))),
});

export const ADDENDUM: Field<Addendum> = struct<Addendum>({
  quotaKey: shortText,
  clientFraming: since(SINCE.chunks, shortText),
  serverFraming: since(SINCE.chunks, shortText),
  parallelReplicasVersion: since(SINCE.parallelReplicasVersion, varint),
});

export const CLIENT_PACKETS: PacketTable<ClientPacket> = {
  unknown: 'UNKNOWN_PACKET_FROM_CLIENT',
  layouts: {
    hello: {
      code: 0,
      fields: struct<ClientHello>({
        clientName: shortText,
        major: varint,
        minor: varint,
        revision: varint,
        database: shortText,
        user: shortText,
        password: shortText,
      }),
    },
    query: {
      code: 1,
      fields: struct<Query>({
        queryId: text,
        queryKind: since(SINCE.clientInfo, byte),
        origin: when(({ queryKind }: Query) => Boolean(queryKind), origin),
        settings,
        externalRoles: since(SINCE.externalRoles, text),
        secretHash: since(SINCE.interserverSecret, text),
        stage: varint,
        isCompressed: flag,
        sql: textWithin(MAX_SQL_BYTES),
        parameters: since(SINCE.parameters, parameters),
      }),
    },
    data: { code: 2, hasBlock: true },
    cancel: { code: 3 },
    ping: { code: 4 },
    tablesStatus: { code: 5, fields: struct({ tables: list(struct<TableName>({ database: text, name: text })) }) },
    keepAlive: { code: 6 },
    scalar: { code: 7, hasBlock: true },
  },
  refused: {
    8: 'IgnoredPartUUIDs',
    9: 'ReadTaskResponse',
    10: 'MergeTreeReadTaskResponse',
    11: 'SSHChallengeRequest',
    12: 'SSHChallengeResponse',
    13: 'QueryPlan',
  },
};
