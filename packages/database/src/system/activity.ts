// The system tables that tell what happens to parts.

import { MergeTreeError } from '@mt/bytes';
import { SECONDS_PER_DAY, timeZoneNamed } from '@mt/columns';
import { type Alter, formatAlterCommand, parseStatement } from '@mt/sql';
import type { DetachedFacts, MutationFacts, PartEvent, Rewrite } from '@mt/table';
import { secondsOf } from '../output/cells.js';
import { hideSecrets } from '../plugins/secrets.js';
import { fromEachTable, type OfTable, TABLE_COLUMNS } from './each-table.js';
import { type OwnTable, ownTable } from './own-table.js';

/** A mutation whose text cannot be parsed is listed whole. */
function commandsOf(text: string): string[] {
  try {
    return (parseStatement(`ALTER TABLE _ ${text}`) as Alter).commands.map(
      (command) => `(${formatAlterCommand(command)})`,
    );
  } catch {
    return [text];
  }
}

export const mutations: OwnTable = ownTable<OfTable<MutationFacts>>(
  {
    ...TABLE_COLUMNS,
    mutation_id: ['String', ({ version }) => `mutation_${version}.txt`],
    command: ['String', ({ text }) => text],
    create_time: ['DateTime', ({ createdAt }) => secondsOf(createdAt)],
    'block_numbers.partition_id': ['Array(String)', () => ['']],
    'block_numbers.number': ['Array(Int64)', ({ version }) => [BigInt(version)]],
    parts_to_do_names: ['Array(String)', ({ partsToDo }) => partsToDo],
    parts_to_do: ['Int64', ({ partsToDo }) => partsToDo.length],
    is_done: ['UInt8', ({ partsToDo }) => partsToDo.length === 0],
    latest_fail_time: ['DateTime', ({ failure }) => secondsOf(failure?.at ?? 0)],
    latest_fail_reason: ['String', ({ failure }) => (failure?.error instanceof Error ? failure.error.message : '')],
    latest_fail_error_code_name: [
      'String',
      ({ failure }) => (failure?.error instanceof MergeTreeError ? failure.error.name : ''),
    ],
  },
  (context) =>
    fromEachTable(async ({ storage }) =>
      (await storage.mutations()).flatMap((facts) =>
        commandsOf(facts.text).map((text) => ({ ...facts, text: hideSecrets(text, context.instance.plugins) })),
      ),
    )(context),
);

export const merges: OwnTable = (context) =>
  ownTable<OfTable<Rewrite>>(
    {
      ...TABLE_COLUMNS,
      elapsed: ['Float64', ({ startedAt }) => (context.instance.clock.now() - startedAt) / 1000],
      progress: ['Float64', ({ progress }) => progress],
      num_parts: ['UInt64', ({ sourceNames }) => sourceNames.length],
      source_part_names: ['Array(String)', ({ sourceNames }) => sourceNames],
      result_part_name: ['String', ({ name }) => name],
      partition_id: ['String', ({ partitionId }) => partitionId],
      is_mutation: ['UInt8', ({ isMutation }) => isMutation],
      total_size_bytes_compressed: ['UInt64', ({ sourceBytes }) => sourceBytes],
    },
    fromEachTable(({ storage }) => storage.activity.rewrites),
  )(context);

const EVENT_NUMBERS = { NewPart: 1, MergeParts: 2, RemovePart: 4, MutatePart: 5, MovePart: 6 };
const EVENT_TYPE = `Enum8(${Object.entries(EVENT_NUMBERS)
  .map(([name, number]) => `'${name}' = ${number}`)
  .join(', ')})`;

export const partLog: OwnTable = ownTable<OfTable<PartEvent>>(
  {
    event_type: [EVENT_TYPE, ({ kind }) => EVENT_NUMBERS[kind]],
    event_date: [
      'Date',
      ({ at, table }) =>
        Math.floor(timeZoneNamed(table.storage.schema.timeZone ?? 'UTC').toLocal(secondsOf(at)) / SECONDS_PER_DAY),
    ],
    event_time: ['DateTime', ({ at }) => secondsOf(at)],
    event_time_microseconds: ['DateTime64(6)', ({ at }) => BigInt(Math.floor(at * 1000))],
    ...TABLE_COLUMNS,
    part_name: ['String', ({ name }) => name],
    partition_id: ['String', ({ partitionId }) => partitionId],
    part_type: ['String', ({ contents }) => contents?.format ?? ''],
    rows: ['UInt64', ({ contents }) => contents?.rowCount ?? 0],
    size_in_bytes: ['UInt64', ({ contents }) => contents?.sizeBytes ?? 0],
    merged_from: ['Array(String)', ({ sourceNames }) => sourceNames],
  },
  fromEachTable(({ storage }) => storage.activity.events),
);

export const detachedParts: OwnTable = ownTable<OfTable<DetachedFacts>>(
  {
    ...TABLE_COLUMNS,
    partition_id: ['Nullable(String)', ({ name }) => name?.partitionId ?? null],
    name: ['String', ({ folderName }) => folderName],
    bytes_on_disk: ['UInt64', ({ sizeBytes }) => sizeBytes],
    modification_time: ['DateTime', ({ modifiedAt }) => secondsOf(modifiedAt)],
    disk: ['String', ({ disk }) => disk],
    path: ['String', ({ location }) => location],
    reason: ['Nullable(String)', ({ reason = null }) => reason],
    min_block_number: ['Nullable(Int64)', ({ name }) => name?.minBlock ?? null],
    max_block_number: ['Nullable(Int64)', ({ name }) => name?.maxBlock ?? null],
    level: ['Nullable(UInt32)', ({ name }) => name?.level ?? null],
  },
  fromEachTable(({ storage }) => storage.detachedParts()),
);
