import type { BackgroundTask, OpenTable } from '@mt/database';
import type { Table } from '@mt/table';
import { alter } from './change/alter.js';
import { stageInsert } from './change/insert.js';
import { mutate, mutateLightly } from './change/mutate.js';
import { optimize } from './change/optimize.js';
import { checkDropSize, selectedParts } from './change/part-selection.js';
import { changePartitions } from './change/partitions.js';
import { relationOf } from './read/relation.js';
import { type StoredTable, withStoredTable } from './stored/stored-table.js';

const SWITCHES: Readonly<Record<BackgroundTask, (storage: Table, isOn: boolean) => void | Promise<void>>> = {
  merges: (storage, isOn) => (isOn ? storage.startMerges() : storage.stopMerges()),
  ttlMerges: (storage, isOn) => (isOn ? storage.startTtlMerges() : storage.stopTtlMerges()),
  moves: (storage, isOn) => (isOn ? storage.startMoves() : storage.stopMoves()),
};

/** The table as statements see it. */
export function mergeTreeTable(table: StoredTable): OpenTable {
  const { storage } = table;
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
    beforeDrop: (context) => checkDropSize(table, context),
    checkTimeZone: () => table.keyZone.verdict(),
    startBackgroundWork: () => storage.startBackgroundWork(),
    switchBackgroundTask: (task, isOn) => SWITCHES[task](storage, isOn),
    idle: () => table.idle(),
    close: () => storage.close(),
  });
}
