import type { Query, Expression as Syntax } from '@mt/sql';
import { MEMBERSHIP_TESTS } from './subqueries.js';

const useCounts = new WeakMap<Query, Map<string, number>>();

function countInto(counts: Map<string, number>, node: unknown): void {
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return;
  const add = (name: string): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  const { kind, table } = node as { kind?: string; table?: { database?: string; name: string } };
  if (kind === 'table' && table && table.database === undefined) add(table.name);
  const call = node as Syntax;
  const set = call.kind === 'call' && MEMBERSHIP_TESTS.has(call.name) ? call.args[1] : undefined;
  if (set?.kind === 'identifier') add(set.parts.join('.'));
  for (const child of Object.values(node)) countInto(counts, child);
}

/** How often the text of a query has this name for a table, whichever table it means there. */
export function countTableUses(query: Query, name: string): number {
  let counts = useCounts.get(query);
  if (!counts) {
    counts = new Map();
    countInto(counts, query);
    useCounts.set(query, counts);
  }
  return counts.get(name) ?? 0;
}
