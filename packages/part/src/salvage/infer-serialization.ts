import { escapeFileName } from '@mt/bytes';
import type { DataType, Field, Serialization, Sparsity } from '@mt/columns';
import { CLASSIC_SERIALIZATION, prefixesOf, streamsOf } from '@mt/columns/internal';
import { hasPrefixedStreams } from '../read/stored-layout.js';
import { layoutOf } from '../streams/layout.js';

type HasStream = (name: string) => boolean;

function sparsityOf(stream: string, type: DataType, has: HasStream): Sparsity {
  const elements =
    type.kind === 'Tuple'
      ? type.elements.map((element, index) =>
          sparsityOf(stream + escapeFileName(`.${type.names?.[index] ?? index + 1}`), element, has),
        )
      : undefined;
  return { kind: has(`${stream}.sparse.idx`) ? 'Sparse' : 'Default', rowCount: 0, defaultCount: 0, elements };
}

/** What serialization.json said, going by the names of the part's streams. */
export function inferSerialization(fields: readonly Field[], has: HasStream, names: readonly string[]): Serialization {
  const isSparse = ({ kind, elements = [] }: Sparsity): boolean => kind === 'Sparse' || elements.some(isSparse);
  const entries = fields.map(({ name, type }) => [name, sparsityOf(escapeFileName(name), type, has)] as const);
  const base = {
    ...CLASSIC_SERIALIZATION,
    columns: new Map(entries.filter(([, each]) => isSparse(each))),
    nullableVersion: 1,
    mapVersion: Number(names.some((name) => name.endsWith('.buckets_info'))),
  };
  const candidates = [base, { ...base, stringVersion: 1 }, { ...base, stringVersion: 1, appliesToNested: true }];
  // The streams that a prefix decides are in no layout yet.
  const hasNestedSizes = fields.some(
    ({ name, type }) =>
      hasPrefixedStreams(type, base) &&
      names.some((each) => each.startsWith(`${escapeFileName(name)}.`) && each.endsWith('.size')),
  );
  if (hasNestedSizes) return candidates[2];
  const score = (candidate: Serialization): number =>
    fields
      .map((field) => layoutOf(field, candidate))
      .flatMap((layout) => [...prefixesOf(layout).map(({ file }) => file), ...streamsOf(layout)])
      .reduce((total, { name }) => total + (has(name) ? 1 : -1), 0);
  return candidates.reduce((best, other) => (score(other) > score(best) ? other : best));
}
