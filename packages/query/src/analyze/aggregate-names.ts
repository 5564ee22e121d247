import { notSupported } from '@mt/bytes';
import type { Call } from '@mt/sql';
import type { QueryContext } from '../context.js';
import { findWindowFunction } from '../window/functions.js';

const RESPECTING_NULLS: ReadonlyMap<string, string> = new Map([
  ['any', 'any_respect_nulls'],
  ['any_value', 'any_respect_nulls'],
  ['first_value', 'any_respect_nulls'],
  ['anylast', 'anyLast_respect_nulls'],
  ['last_value', 'anyLast_respect_nulls'],
]);

/** The function that a call means, under RESPECT NULLS and the settings that rename aggregates. */
export function aggregateName({ name, nulls }: Call, { settings }: QueryContext): string {
  if (findWindowFunction(name)) {
    if (nulls === 'ignore') throw notSupported(`${name} with IGNORE NULLS`);
    return name;
  }
  if (nulls === 'respect') {
    const respecting = RESPECTING_NULLS.get(name.toLowerCase());
    if (!respecting) throw notSupported(`${name} with RESPECT NULLS`);
    return respecting;
  }
  if (name.toLowerCase() === 'countdistinct') return settings.count_distinct_implementation;
  const staysForEmpty = /^(count|uniq|groupArray|groupUniqArray)|(OrNull|State)$/i.test(name);
  return settings.aggregate_functions_null_for_empty && !staysForEmpty ? `${name}OrNull` : name;
}
