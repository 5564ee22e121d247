// Every table that a query reads passes through here.
import type { TableSource } from '@mt/query';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import { isInformationSchema, type QualifiedName } from '../syntax/names.js';

/** They make up their rows, or read tables as any query does. */
const NEEDS_NO_SOURCE =
  /^(numbers|zeros)(_mt)?$|^(generate_?series|generateRandom|values|null|format|view|merge|dictionary|mergeTreeIndex|cluster(AllReplicas)?)$/i;

/** They tell of the engine, or only of what the user may see. */
const OPEN_SYSTEM_TABLES =
  /^(one|(numbers|zeros)(_mt)?|databases|tables|columns|dictionaries|data_skipping_indices|projections|processes|(merge_tree_)?settings|functions|table_functions|(table|database)_engines|aggregate_function_combinators|warnings|data_type_families|formats|time_zones|(current|enabled)_roles|privileges)$/;

export function guardFunction(name: string, privilege: 'READ' | 'WRITE', { run }: StatementContext): void {
  if (!NEEDS_NO_SOURCE.test(name)) run.rights?.demandSource(privilege, name);
}

/** For a path or a URL that stands in a statement by itself. */
export function guardPath(path: string, privilege: 'READ' | 'WRITE', { run }: StatementContext): void {
  const [, scheme = 'file'] = /^([a-z][a-z\d+.-]+):\/\//i.exec(path) ?? [];
  run.rights?.demandSource(privilege, /^https?$/i.test(scheme) ? 'URL' : scheme);
}

const isOpen = ({ database, name }: QualifiedName): boolean =>
  database === 'system' ? OPEN_SYSTEM_TABLES.test(name) : isInformationSchema(database);

/** Comes before the table is looked for, so that a refusal does not tell whether it exists. */
export function guardName(table: QualifiedName, { run: { rights, needsWholeTables } }: StatementContext): void {
  // As the owner, stored SQL would see in these what its author may not.
  if (needsWholeTables && !(isOpen(table) && /^(one|numbers|zeros)/.test(table.name))) rights?.demandWhole(table);
  else if (!isOpen(table)) rights?.demandSome(table);
}

export function guarded(source: TableSource, table: QualifiedName, context: StatementContext): TableSource {
  return context.run.rights?.restrict(source, table, context.withAllRights(), !isOpen(table)) ?? source;
}

/**
 * The rows of a materialized view lie in the table after its TO. Its definer must be allowed to read those, and the
 * reader's own row policies on that table hold too. `readers` has the context of each entry of the path but the last.
 */
export function guardedTarget(
  source: TableSource,
  path: readonly TableEntry[],
  readers: readonly StatementContext[],
  context: StatementContext,
): TableSource {
  return readers.reduce((inner, reader, place) => {
    const { definition } = path[place];
    const { name } = path[place + 1];
    if (definition.kind !== 'createView' || !definition.to) return inner;
    guardName(name, reader);
    const own = guarded(inner, name, reader);
    const filtered = context.run.rights?.restrict(own, name, context.withAllRights(), false) ?? own;
    if (filtered !== own && context.run.needsWholeTables) context.run.rights?.demandWhole(name);
    return filtered;
  }, source);
}
