// What a server sends. A packet is its number as a varint, and then these fields in order.
// Defined by ClickHouse in src/Core/Protocol.h.
import type { TableName } from './client-packets.js';
import { type Field, flag, int32, list, since, struct, text, uint64, varint, when } from './fields.js';
import type { DataPacket, PacketTable } from './packet.js';
import { SINCE } from './revisions.js';
import { type Setting, settings } from './settings.js';

export interface ServerHello {
  readonly serverName: string;
  readonly major: number;
  readonly minor: number;
  readonly revision: number;
  readonly parallelReplicasVersion?: number;
  readonly timeZone?: string;
  readonly displayName?: string;
  readonly patch?: number;
  /** `chunked` or `notchunked`, with `_optional` after it if the client may choose. */
  readonly serverFraming?: string;
  readonly clientFraming?: string;
  readonly passwordRules?: readonly { pattern: string; message: string }[];
  readonly nonce?: bigint;
  readonly settings?: readonly Setting[];
  readonly queryPlanVersion?: number;
  readonly clusterFunctionVersion?: number;
}

export interface Exception {
  readonly code: number;
  readonly className: string;
  readonly message: string;
  readonly stack?: string;
  /** Whether another follows, which no server has sent for years. */
  readonly hasCause?: boolean;
}

/** Each count is what has been added since the last such packet. */
export interface Progress {
  readonly rowsRead: number;
  readonly bytesRead: number;
  readonly rowsToRead: number;
  readonly bytesToRead?: number;
  readonly rowsWritten?: number;
  readonly bytesWritten?: number;
  readonly elapsedNanoseconds?: number;
}

export interface ProfileInfo {
  readonly rowCount: number;
  readonly blockCount: number;
  readonly sizeBytes: number;
  readonly hasLimit: boolean;
  readonly rowsBeforeLimit: number;
  readonly isCalculated: boolean;
  readonly hasAggregation?: boolean;
  readonly rowsBeforeAggregation?: number;
}

export interface TableStatus extends TableName {
  readonly isReplicated: boolean;
  readonly delaySeconds?: number;
  readonly isReadonly?: boolean;
}

export type ServerPacket =
  | ({ readonly kind: 'hello' } & ServerHello)
  | DataPacket<'data' | 'totals' | 'extremes' | 'log' | 'profileEvents'>
  | ({ readonly kind: 'exception' } & Exception)
  | ({ readonly kind: 'progress' } & Progress)
  | ({ readonly kind: 'profileInfo' } & ProfileInfo)
  | { readonly kind: 'tablesStatus'; readonly tables: readonly TableStatus[] }
  | { readonly kind: 'tableColumns'; readonly table: string; readonly description: string }
  | { readonly kind: 'timeZone'; readonly name: string }
  | { readonly kind: 'pong' | 'endOfStream' };

/** A Hello is written in the revision that it settles. */
const agreed = <Value>(revision: number, field: Field<Value>): Field<Value | undefined> =>
  when((hello: ServerHello, terms) => Math.min(hello.revision, terms.revision) >= revision, field);

const ifReplicated = <Value>(field: Field<Value>): Field<Value | undefined> =>
  when(({ isReplicated }: TableStatus) => isReplicated, field);

const tableStatus = struct<TableStatus>({
  database: text,
  name: text,
  isReplicated: flag,
  delaySeconds: ifReplicated(varint),
  isReadonly: ifReplicated(since(SINCE.readonlyTables, flag)),
});

export const SERVER_PACKETS: PacketTable<ServerPacket> = {
  unknown: 'UNKNOWN_PACKET_FROM_SERVER',
  layouts: {
    hello: {
      code: 0,
      fields: struct<ServerHello>({
        serverName: text,
        major: varint,
        minor: varint,
        revision: varint,
        parallelReplicasVersion: agreed(SINCE.parallelReplicasVersion, varint),
        timeZone: agreed(SINCE.serverTimeZone, text),
        displayName: agreed(SINCE.displayName, text),
        patch: agreed(SINCE.patchVersion, varint),
        serverFraming: agreed(SINCE.chunks, text),
        clientFraming: agreed(SINCE.chunks, text),
        passwordRules: agreed(SINCE.passwordRules, list(struct({ pattern: text, message: text }))),
        nonce: agreed(SINCE.nonce, uint64),
        settings: agreed(SINCE.serverSettings, settings),
        queryPlanVersion: agreed(SINCE.queryPlans, varint),
        clusterFunctionVersion: agreed(SINCE.clusterFunctions, varint),
      }),
    },
    data: { code: 1, hasBlock: true },
    exception: {
      code: 2,
      fields: struct<Exception>({ code: int32, className: text, message: text, stack: text, hasCause: flag }),
    },
    progress: {
      code: 3,
      fields: struct<Progress>({
        rowsRead: varint,
        bytesRead: varint,
        rowsToRead: varint,
        bytesToRead: since(SINCE.bytesToRead, varint),
        rowsWritten: since(SINCE.writtenCounts, varint),
        bytesWritten: since(SINCE.writtenCounts, varint),
        elapsedNanoseconds: since(SINCE.elapsedTime, varint),
      }),
    },
    pong: { code: 4 },
    endOfStream: { code: 5 },
    profileInfo: {
      code: 6,
      fields: struct<ProfileInfo>({
        rowCount: varint,
        blockCount: varint,
        sizeBytes: varint,
        hasLimit: flag,
        rowsBeforeLimit: varint,
        isCalculated: flag,
        hasAggregation: since(SINCE.rowsBeforeAggregation, flag),
        rowsBeforeAggregation: since(SINCE.rowsBeforeAggregation, varint),
      }),
    },
    totals: { code: 7, hasBlock: true },
    extremes: { code: 8, hasBlock: true },
    tablesStatus: { code: 9, fields: struct({ tables: list(tableStatus) }) },
    log: { code: 10, hasBlock: true, compressedSince: SINCE.compressedMetadata },
    tableColumns: {
      code: 11,
      fields: struct({ table: text, description: text }),
      compressedSince: SINCE.compressedMetadata,
    },
    profileEvents: { code: 14, hasBlock: true, compressedSince: SINCE.compressedMetadata },
    timeZone: { code: 17, fields: struct({ name: text }) },
  },
  refused: {
    12: 'PartUUIDs',
    13: 'ReadTaskRequest',
    15: 'MergeTreeAllRangesAnnouncement',
    16: 'MergeTreeReadTaskRequest',
    18: 'SSHChallenge',
  },
};
