import { assert } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import type { BackgroundTask, OpenTable, TableContext } from '@mt/database';
import type { PartitionSelector } from '@mt/sql';
import type { PartSelection, Snapshot, Table } from '@mt/table';
import { checkDropSize, selectedParts } from './change/part-selection.js';
import { relationOf } from './read/relation.js';
import { type StoredTable, withStoredTable } from './stored/stored-table.js';

const alter = lazyModule(() => import('./change/alter.js'))('alter');
const stageInsert = lazyModule(() => import('./change/insert.js'))('stageInsert');
const mutate = lazyModule(() => import('./change/mutate.js'))('mutate');
const mutateLightly = lazyModule(() => import('./change/mutate.js'))('mutateLightly');
const optimize = lazyModule(() => import('./change/optimize.js'))('optimize');
const changePartitions = lazyModule(() => import('./change/partitions.js'))('changePartitions');

const SWITCHES: Readonly<Record<BackgroundTask, (storage: Table, isOn: boolean) => void | Promise<void>>> = {
  merges: (storage, isOn) => (isOn ? storage.startMerges() : storage.stopMerges()),
  ttlMerges: (storage, isOn) => (isOn ? storage.startTtlMerges() : storage.stopTtlMerges()),
  moves: (storage, isOn) => (isOn ? storage.startMoves() : storage.stopMoves()),
};

function snapshotOf(table: StoredTable, { snapshot }: TableContext): Promise<Snapshot> {
  assert(snapshot !== undefined, 'a backup is made by a statement');
  return snapshot.of(table);
}

/** The table as statements see it. */
export function mergeTreeTable(table: StoredTable): OpenTable {
  const { storage } = table;
  const selections = (
    partitions: readonly PartitionSelector[] | undefined,
    context: TableContext,
  ): Promise<PartSelection[]> =>
    Promise.all((partitions ?? [undefined]).map((partition) => selectedParts(partition, storage.schema, context)));
  return withStoredTable(table, {
    get columns() {
      return table.design.columns;
    },
    get deduplicates() {
      return Boolean(table.design.spec.settings.non_replicated_deduplication_window);
    },
    groupsInserts: true,
    ordersMutations: true,
    parts: storage,
    async source(context) {
      const snapshot = await context.snapshot?.of(table);
      const design = snapshot ? table.designOf(snapshot) : table.design;
      return { kind: 'relation', relation: relationOf({ table, design, snapshot }, context) };
    },
    stageInsert: (blocks, context, token) => stageInsert(table, blocks, context, token),
    truncate: (context) => storage.truncate(context),
    alter: (alteration, context) => alter(table, alteration, context),
    mutate: (commands, context, isLightweight) => (isLightweight ? mutateLightly : mutate)(table, commands, context),
    optimize: (statement, context) => optimize(table, statement, context),
    changePartitions: (commands, context) => changePartitions(table, commands, context),
    check: async (partition, context) =>
      storage.check({ ...(await selectedParts(partition, storage.schema, context)), signal: context.signal }),
    backUp: async (partitions, context) =>
      (await snapshotOf(table, context)).files(await selections(partitions, context)),
    stageRestore: async (files, partitions, context) =>
      table.writableStorage.stageParts(files, await selections(partitions, context), context),
    beforeDrop: (context) => checkDropSize(table, context),
    checkTimeZone: () => table.keyZone.verdict(),
    startBackgroundWork: () => storage.startBackgroundWork(),
    switchBackgroundTask: (task, isOn) => SWITCHES[task](storage, isOn),
    idle: () => table.idle(),
    close: () => storage.close(),
  });
}
