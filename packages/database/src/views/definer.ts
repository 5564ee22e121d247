import { lazyModule } from '@mt/bytes/internal';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';

const definerRights = lazyModule(() => import('../access/accounts.js'))('definerRights');

/** The context in which a view reads and writes. A materialized view that names no definer was made by the owner. */
export async function contextOfView({ definition }: TableEntry, context: StatementContext): Promise<StatementContext> {
  if (definition.kind !== 'createView') return context;
  const { materialized, definer, security = definer || materialized ? 'definer' : 'invoker' } = definition;
  if (security === 'invoker' && !materialized) return context;
  if (security !== 'definer' || !definer) return context.withAllRights();
  return context.with({ rights: await definerRights(context.instance, definer, context.run.rights) });
}
