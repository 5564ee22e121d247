import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import { columnFromValues, types } from '@mt/columns';
import type { Backup, Call } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { settingValues } from '../settings/settings.js';
import { withKeysOf } from './places.js';

const DEFAULTS = {
  id: '',
  structure_only: false,
  allow_non_empty_tables: false,
  allow_different_table_def: false,
  // A base that names no keys always gets those of its backup.
  use_same_s3_credentials_for_base_backup: true,
};

export type BackupOptions = typeof DEFAULTS & { readonly base: Call | undefined };

function ownValues(clause: Backup['options']): typeof DEFAULTS {
  const values = Object.entries(settingValues(clause)).map(([name, value]) => {
    if (name === 'id') return [name, String(value)];
    if (!/^(0|1|true|false)$/.test(String(value)))
      throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be 0 or 1, not ${value}`);
    return [name, /1|true/.test(String(value))];
  });
  return { ...DEFAULTS, ...Object.fromEntries(values) };
}

/** Any other setting is one of queries, and is refused as such if it is not known. */
export function optionsOf({ options, place }: Backup, context: StatementContext): [BackupOptions, StatementContext] {
  const base = options.findLast(({ name }) => name === 'base_backup')?.value;
  if (base && base.kind !== 'call')
    throw new MergeTreeError('BAD_ARGUMENTS', "base_backup must name a place, as in File('path')");
  const own = options.filter(({ name }) => Object.hasOwn(DEFAULTS, name));
  const others = options.filter((option) => !own.includes(option) && option.name !== 'base_backup');
  return [{ ...ownValues(own), base: base && withKeysOf(place, base) }, context.withSettings(others)];
}

export function outcome(id: string, status: 'BACKUP_CREATED' | 'RESTORED'): Output {
  const fields = ['id', 'status'].map((name) => ({ name, type: types.String }));
  const columns = [id, status].map((text) => columnFromValues(types.String, [encodeUtf8(text)]));
  return { fields, blocks: [{ fields, columns, rowCount: 1 }] };
}
