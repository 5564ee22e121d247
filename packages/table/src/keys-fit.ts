// Whether a part was made by a schema's expressions. It was not if they now give other values, as in another time zone.
import { compareValues } from '@mt/columns';
import type { Term } from '@mt/index';
import { keysFitRows } from '@mt/part/internal';
import { checkOptionsOf } from './check.js';
import { type Bounds, minMaxFieldsOf, type TablePart } from './parts/table-part.js';
import { ownerOf } from './scan/table-columns.js';
import type { TableSchema } from './schema.js';

/** The values of a term at the two ends of its column's bounds, if it stays between them. */
function boundsOf(term: Term, known: ReadonlyMap<string, Bounds>): Bounds | undefined {
  if (known.has(term.name) || !term.derivation) return known.get(term.name);
  const { argument, function: step } = term.derivation;
  const inner = boundsOf(argument, known);
  const direction = inner && step.monotonicity?.(...inner);
  if (!inner || !direction) return undefined;
  const [first, last] = inner.map((end) => step.apply(end));
  if (first === undefined || last === undefined) return undefined;
  return direction === 'increasing' ? [first, last] : [last, first];
}

/** The usual keys, such as `toYYYYMM(time)`, are proved without reading a row. */
async function boundsProvePartition(schema: TableSchema, part: TablePart): Promise<boolean> {
  const [stored, bounds] = await Promise.all([part.partition(), part.bounds()]);
  if (!stored || !bounds) return false;
  const known = new Map(minMaxFieldsOf(schema).map(({ name }, place) => [name, bounds[place]]));
  return (schema.partitionKey?.fields ?? []).every((term, place) =>
    boundsOf(term, known)?.every((end) => compareValues(end, stored[place]) === 0),
  );
}

/** Proves whichever keys and skip indexes the schema has, and the order of each of its projections that has one. */
export async function keysFit(given: TableSchema, part: TablePart, signal?: AbortSignal): Promise<boolean> {
  const isPartitionProved = given.partitionKey !== undefined && (await boundsProvePartition(given, part));
  const schema = isPartitionProved ? { ...given, partitionKey: undefined } : given;
  for (const projection of part.isAmended ? [] : (schema.projections ?? [])) {
    const copy = await part.projection(projection);
    if (copy && !(await keysFit(projection.schema, copy, signal))) return false;
  }
  const expressions = [
    schema.partitionKey,
    schema.sortingKey,
    ...(schema.skipIndexes ?? []).map((each) => each.expression),
  ];
  const columnNames = expressions
    .flatMap((each) => each?.inputs ?? [])
    .map((name) => ownerOf(schema.columns, name).name);
  if (columnNames.length === 0) return true;
  const metadata = await part.metadata();
  return keysFitRows(part.folder, metadata, columnNames, { ...checkOptionsOf(schema, metadata.fields, part), signal });
}
