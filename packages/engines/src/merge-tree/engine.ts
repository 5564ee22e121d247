import { lazyModule } from '@mt/bytes/internal';
import { type EngineMethods, engineNameOf, needsSingleNode } from '@mt/database';
import { type Alter, type CreateTable, call, literal, parseStatement } from '@mt/sql';
import { Table } from '@mt/table';
import { placedDesignOf } from './definition/design.js';
import { isOldSyntax } from './definition/engine-clause.js';
import { StoredTable } from './stored/stored-table.js';
import { mergeTreeTable } from './table.js';

const compileMutation = lazyModule(() => import('./change/mutation-steps.js'))('compileMutation');
const validDesign = lazyModule(() => import('./definition/validate.js'))('validDesign');

export const mergeTreeEngine: EngineMethods = {
  async prepare(definition, context) {
    const name = engineNameOf(definition);
    if (['Replicated', 'Shared'].some((prefix) => name.startsWith(prefix))) throw needsSingleNode(`The engine ${name}`);
    const { spec } = await validDesign(definition, context);
    if (isOldSyntax(definition.storage)) return definition;
    const {
      engine = call('MergeTree'),
      primaryKey,
      orderBy = primaryKey && { expression: primaryKey },
      settings,
    } = definition.storage;
    const granularity =
      'index_granularity' in spec.settings ? [] : [{ name: 'index_granularity', value: literal(8192n) }];
    return {
      ...definition,
      storage: { ...definition.storage, engine, orderBy, settings: [...settings, ...granularity] },
    };
  },

  async open(place) {
    const { name, definition, columns, dataPath, context } = place;
    const { log, executor, clock, onBackgroundError } = context.services;
    const design = await placedDesignOf(definition as CreateTable, context, columns);
    const storage = await Table.open({
      ...design,
      log,
      path: dataPath,
      executor,
      clock,
      onBackgroundError,
      beforeWrite: () => table.keyZone.beforeWrite(),
      compileMutation(text) {
        const { commands } = parseStatement(`ALTER TABLE _ ${text}`) as Alter;
        return compileMutation(commands, table.design, name, context.inBackground(name.database));
      },
    });
    const table: StoredTable = new StoredTable(name, design, storage, place);
    return mergeTreeTable(table);
  },
};
