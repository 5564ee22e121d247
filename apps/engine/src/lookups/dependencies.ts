// Which tables must be read for another to be loaded, as far as the text of their definitions tells.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Call, type Expression, parseStatement, type TableName } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { Instance } from '../instance.js';
import { type Definition, displayName, type QualifiedName } from '../tables/table-engine.js';

const DICTIONARY_FUNCTION =
  /^dict(Has|IsIn|Get(OrNull|Keys|Hierarchy|Children|Descendants|(U?Int(8|16|32|64)|Float(32|64)|Date|DateTime|UUID|IPv[46]|String)?(OrDefault)?))$/;

export const isDictionaryFunction = (name: string): boolean => DICTIONARY_FUNCTION.test(name);
export const isJoinFunction = (name: string): boolean => name === 'joinGet' || name === 'joinGetOrNull';

/** `name` or `database.name`, either of which may be in backquotes. */
export function splitName(text: string): TableName {
  const [, first, second] = /^(`[^`]+`|[^.]+)\.(.+)$/s.exec(text) ?? [];
  const bare = (name: string): string => name.replace(/^`(.*)`$/s, '$1');
  return second === undefined ? { name: bare(text) } : { database: bare(first), name: bare(second) };
}

/** The text of a string, or of a bare name. */
export function writtenText(node: Expression | undefined): string | undefined {
  if (node?.kind === 'identifier') return node.parts.join('.');
  return node?.kind === 'literal' && node.value instanceof Uint8Array ? decodeUtf8(node.value) : undefined;
}

function* nodesIn(node: unknown): Generator<Readonly<Record<string, unknown>>> {
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return;
  yield node as Record<string, unknown>;
  for (const child of Object.values(node)) yield* nodesIn(child);
}

export function lookupCallsIn(syntax: unknown): Call[] {
  const calls = [...nodesIn(syntax)].filter(({ kind }) => kind === 'call') as unknown as Call[];
  return calls.filter(({ name }) => isDictionaryFunction(name) || isJoinFunction(name));
}

function tablesIn(syntax: unknown): TableName[] {
  const read = [...nodesIn(syntax)].flatMap((node) => (node.kind === 'table' ? (node.table as TableName) : []));
  return [
    ...read,
    ...lookupCallsIn(syntax)
      .flatMap(({ args }) => writtenText(args[0]) ?? [])
      .map(splitName),
  ];
}

function sourceTables(definition: Definition): TableName[] {
  const source = definition.kind === 'createTable' ? definition.dictionary?.source : undefined;
  const option = (name: string): string | undefined =>
    writtenText(source?.pairs?.find(({ key }) => key === name)?.value as Expression);
  if (source?.name !== 'CLICKHOUSE') return [];
  const name = option('TABLE');
  const query = option('QUERY');
  const database = option('DB') || undefined;
  const tables = query ? tablesIn(parseStatement(query)) : name ? [{ name }] : [];
  return tables.map((table) => ({ ...table, database: table.database ?? database }));
}

function dependenciesOf(owner: QualifiedName, definition: Definition): QualifiedName[] {
  const { engine } = definition.storage;
  const shown = engine?.name === 'Dictionary' ? writtenText(engine.args[0]) : undefined;
  const query = definition.kind === 'createView' && !definition.materialized ? definition.query : undefined;
  const tables = [
    ...tablesIn([definition.columns, query]),
    ...sourceTables(definition),
    ...(shown ? [splitName(shown)] : []),
  ];
  return tables.map(({ database = owner.database, name }) => ({ database, name }));
}

const isSame = (left: QualifiedName, right: QualifiedName): boolean =>
  left.database === right.database && left.name === right.name;

/** A table that needs itself would wait for its own loading for ever. */
export async function refuseCycle(name: QualifiedName, definition: Definition, { catalog }: Instance): Promise<void> {
  const seen = new Set<TableEntry>();
  async function visit(path: readonly QualifiedName[], current: Definition): Promise<void> {
    for (const next of dependenciesOf(path[path.length - 1], current)) {
      if (isSame(next, name))
        throw new MergeTreeError(
          'INFINITE_LOOP',
          `These would need each other: ${[...path, next].map(displayName).join(' → ')}`,
        );
      const entry = (await catalog.findDatabase(next.database)) && (await catalog.findTable(next));
      if (!entry || seen.has(entry)) continue;
      seen.add(entry);
      await visit([...path, next], entry.definition);
    }
  }
  if (definition.kind === 'createTable') await visit([name], definition);
}

/** ClickHouse cannot load a table whose defaults or source name one that is gone. */
export async function refuseIfNeeded(needed: TableEntry, { catalog }: Instance): Promise<void> {
  const mayNeed = ({ text }: TableEntry): boolean => /dict|joinGet/i.test(text);
  for (const entry of (await catalog.tables()).filter(mayNeed)) {
    const needs = (): boolean =>
      entry.definition.kind === 'createTable' &&
      dependenciesOf(entry.name, entry.definition).some((name) => isSame(name, needed.name));
    // A definition that cannot be parsed must not disturb the others.
    if (
      entry !== needed &&
      (await Promise.resolve()
        .then(needs)
        .catch(() => false))
    )
      throw new MergeTreeError(
        'HAVE_DEPENDENT_OBJECTS',
        `${displayName(entry.name)} needs ${displayName(needed.name)}. Drop that first, or set check_table_dependencies = 0`,
      );
  }
}
