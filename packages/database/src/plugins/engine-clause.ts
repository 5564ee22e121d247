// Holds the ENGINE clause of a table to what its engine declares.

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { EngineClause, EngineTraits } from '../interfaces/table-engine.js';
import { changeSettings, type SettingTable, type SettingValues, settingValues } from '../settings/settings.js';
import { type Definition, engineCall } from '../syntax/definition.js';
import { SECRET_NAME } from './secrets.js';

function settingTable({ name, settings = {} }: EngineTraits): SettingTable<SettingValues> {
  return { noun: `setting of ${name}`, honoured: settings, known: '', isRefused: () => true };
}

export function isEngineSetting(engine: EngineTraits, name: string): boolean {
  return Object.hasOwn(engine.settings ?? {}, name) || Boolean(engine.takesSetting?.(name));
}

/** Each setting that the engine declares, with the table's value or its default. */
function engineSettings(engine: EngineTraits, { storage }: Definition): SettingValues {
  const table = settingTable(engine);
  const given = storage.settings.filter(({ name }) => Object.hasOwn(table.honoured, name));
  return given.reduce((values, setting) => {
    try {
      return changeSettings(table, values, settingValues([setting]));
    } catch (error) {
      const { name } = setting;
      if (!(engine.secretSettings?.includes(name) ?? SECRET_NAME.test(name))) throw error;
      // The usual message quotes the value.
      throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} takes a ${typeof table.honoured[name]}`);
    }
  }, table.honoured);
}

export function engineClause(engine: EngineTraits, definition: Definition): EngineClause {
  return { args: definition.storage.engine?.args ?? [], settings: engineSettings(engine, definition) };
}

/** Refuses the clauses, arguments and settings that the engine has not declared. */
export function checkClauses(engine: EngineTraits, definition: Definition): void {
  if (engine.hasParts || definition.kind !== 'createTable' || !definition.storage.engine) return;
  const [least, most] = engine.argumentCounts ?? [0, 0];
  const { storage, indexes, projections, columns } = definition;
  const { name, args } = engineCall(definition);
  if (args.length < least || args.length > most) {
    const count = most === 0 ? 'no' : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
    throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `The engine ${name} takes ${count} arguments`);
  }
  const clauses = {
    'ORDER BY': storage.orderBy,
    'PARTITION BY': storage.partitionBy,
    'PRIMARY KEY': storage.primaryKey,
    'SAMPLE BY': storage.sampleBy,
    TTL: storage.ttl.length > 0 || columns.some(({ ttl }) => ttl),
    INDEX: indexes.length > 0,
    PROJECTION: projections.length > 0,
  };
  for (const [clause, isUsed] of Object.entries(clauses))
    if (isUsed) throw new MergeTreeError('BAD_ARGUMENTS', `The engine ${name} takes no ${clause}`);
  const unknown = storage.settings.find((setting) => !isEngineSetting(engine, setting.name));
  if (unknown) throw notSupported(`The setting ${unknown.name} of a ${name} table`);
  engineSettings(engine, definition);
}
