import { notSupported } from '@mt/bytes';
import { type Alter, type CreateTable, parseStatement } from '@mt/sql';
import { call, literal } from '@mt/sql/internal';
import { Table } from '@mt/table';
import { compileMutation } from '../../alter/mutation-steps.js';
import { backgroundContext } from '../../statement-context.js';
import { engineNameOf, type TableEngine } from '../table-engine.js';
import { placedDesignOf } from './design.js';
import { isOldSyntax } from './engine-clause.js';
import { MergeTreeTable } from './table.js';
import { validDesign } from './validate.js';

export const mergeTreeEngine: TableEngine = {
  matches: (name) => name.endsWith('MergeTree'),

  async prepare(definition, context) {
    const name = engineNameOf(definition);
    if (/^(Replicated|Shared)/.test(name)) throw notSupported(`Making a table of the engine ${name}`);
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

  async open({ name, definition, dataPath, context }) {
    const { instance } = context;
    const { log, executor, clock, onBackgroundError } = instance;
    const design = await placedDesignOf(definition as CreateTable, context);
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
        return compileMutation(commands, table.design, name, backgroundContext(instance, name.database));
      },
    });
    const table: MergeTreeTable = new MergeTreeTable(name, design, storage, instance, dataPath);
    return table;
  },
};
