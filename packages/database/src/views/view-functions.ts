import { MergeTreeError } from '@mt/bytes';
import type { DataType, Value } from '@mt/columns';
import { analyzeConstant, type Constant, convert, type TableSource } from '@mt/query';
import type { Call } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { TableFunction } from '../interfaces/table-function.js';
import { guarded, guardName } from '../resolve/guard.js';
import { contextOfView } from './definer.js';

/** `view(SELECT …)` */
export const viewFunction: TableFunction = {
  name: 'view',
  secretArguments: [],
  source({ call: { args }, context }) {
    if (args.length !== 1 || args[0].kind !== 'subquery')
      throw new MergeTreeError('BAD_ARGUMENTS', 'view takes one query');
    return { kind: 'view', query: args[0].query, context };
  },
};

/** `name(parameter = value, …)`, if there is a view of that name. */
export async function callView({ name, args }: Call, context: StatementContext): Promise<TableSource | undefined> {
  const dot = name.indexOf('.');
  const entry = await context.findEntry(
    dot < 0 ? { name } : { database: name.slice(0, dot), name: name.slice(dot + 1) },
  );
  if (!entry?.isView || entry.isMaterializedView) return undefined;
  guardName(entry.name, context);
  const inner = await contextOfView(entry, context);
  const source = await (await entry.open()).source(inner);
  const given = new Map<string, Constant>();
  for (const argument of args) {
    const [parameter, value] = argument.kind === 'call' && argument.name === 'equals' ? argument.args : [];
    if (parameter?.kind !== 'identifier')
      throw new MergeTreeError('BAD_ARGUMENTS', `Each argument of the view ${name} must be \`parameter = value\``);
    given.set(parameter.parts.join('.'), await analyzeConstant(value, context));
  }
  function viewParameter(parameter: string, type: DataType): Value | undefined {
    const value = given.get(parameter);
    return value && (convert(value, type, context.environment) as Constant).value;
  }
  const called =
    source.kind === 'view'
      ? { ...source, context: inner.forStoredQuery(entry.name.database).with({ viewParameter }) }
      : source;
  return guarded(called, entry.name, context);
}
