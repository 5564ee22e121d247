// What the text of a view's query says, before any name in it is resolved.
import { type Call, EMPTY_SELECT, type Query, type Select, type TableName, type TableSource } from '@mt/sql';

const MEMBERSHIP = /^(global)?(not)?(null)?in$/i;

type Syntax = Readonly<Record<string, unknown>>;

const isSyntax = (node: unknown): node is Syntax =>
  typeof node === 'object' && node !== null && !(node instanceof Uint8Array);

export function selectAllFrom(source: TableSource): Select {
  return {
    ...EMPTY_SELECT,
    columns: [{ kind: 'matcher', qualifier: [], transformers: [] }],
    from: { source, final: false },
  };
}

export function hasParameters(node: unknown): boolean {
  return isSyntax(node) && (node.kind === 'parameter' || Object.values(node).some(hasParameters));
}

/** Every table after a FROM or a JOIN, at any depth. */
export function tablesNamedIn(node: unknown): TableName[] {
  if (!isSyntax(node)) return [];
  return node.kind === 'table' ? [node.table as TableName] : Object.values(node).flatMap(tablesNamedIn);
}

/** Names the database of each table, so that the query means the same wherever it is used. */
export function qualifyTables<Tree>(query: Tree, database: string, tableNames: readonly string[]): Tree {
  /** In `x IN name`, the name may be a table's. */
  function qualifySet(node: Call, local: readonly string[]): Call {
    const [value, set] = node.args;
    if (set?.kind !== 'identifier' || set.parts.length > 1) return node;
    const isTable = tableNames.includes(set.parts[0]) && !local.includes(set.parts[0]);
    return isTable ? { ...node, args: [value, { ...set, parts: [database, ...set.parts] }] } : node;
  }
  function visit(node: unknown, outer: readonly string[]): unknown {
    if (Array.isArray(node)) return node.map((item) => visit(item, outer));
    if (!isSyntax(node)) return node;
    if (node.kind === 'table') {
      const table = node.table as TableName;
      return outer.includes(table.name) ? node : { ...node, table: { ...table, database: table.database ?? database } };
    }
    const local = [...outer, ...localNames(node)];
    // A common table does not see itself, so there its name is a stored table's.
    const inner =
      node.kind === 'commonTable'
        ? local.filter((_, place) => place !== local.lastIndexOf(node.name as string))
        : local;
    const visited = Object.fromEntries(Object.entries(node).map(([key, child]) => [key, visit(child, inner)]));
    return node.kind === 'call' && MEMBERSHIP.test(node.name as string)
      ? qualifySet(visited as unknown as Call, local)
      : visited;
  }
  return visit(query, []) as Tree;
}

/** The names that WITH gives. Those of the first query of a UNION reach the others too. */
function localNames(node: Syntax): string[] {
  const query = node as unknown as Query;
  if (query.kind === 'setOperation') return localNames(query.queries[0] as unknown as Syntax);
  if (query.kind !== 'select') return [];
  const names = query.with.flatMap((item) => (item.kind === 'commonTable' ? item.name : (item.alias ?? [])));
  return query.recursive ? [...names, ...names] : names;
}

/** The table whose inserts feed a materialized view: the first that its query reads. */
export function leftmostTable(query: Query, common: ReadonlyMap<string, Query> = new Map()): TableName | undefined {
  if (query.kind === 'setOperation') return leftmostTable(query.queries[0], common);
  const visible = new Map(common);
  for (const item of query.with) if (item.kind === 'commonTable') visible.set(item.name, item.query);
  const source = query.from?.source;
  if (source?.kind === 'subquery') return leftmostTable(source.query, visible);
  if (source?.kind !== 'table') return undefined;
  const named = source.table.database === undefined && visible.get(source.table.name);
  visible.delete(source.table.name);
  return named ? leftmostTable(named, visible) : source.table;
}
