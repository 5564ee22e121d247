// A function of a Variant or a Dynamic runs once for each type that its rows hold, and gives NULL for NULL.
import { MergeTreeError } from '@mt/bytes';
import {
  type Column,
  canBeNullable,
  type DataType,
  dynamicType,
  isTagged,
  makeCast,
  nullableType,
  parseType,
  type TaggedType,
  takeRows,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
import { splitTagged, spreadRows, variantOfAll } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Argument, BoundFunction } from '../scalar-function.js';
import type { Call } from './call.js';
import type { Implementation } from './definition.js';
import { NULL_TYPE } from './nulls.js';

type Bind = (args: readonly Argument[]) => BoundFunction;

/** If a function gives one type for all of these that it takes, that is its type for a Dynamic too. */
const PROBED_TYPES = [
  'Int64',
  'UInt8',
  'Float64',
  'String',
  'Date',
  'DateTime',
  "DateTime64(3, 'UTC')",
  'Array(Int64)',
  'Array(Float64)',
  'Array(String)',
  'Map(String, Int64)',
  'Map(String, String)',
];

function attempt(bind: () => BoundFunction): BoundFunction | MergeTreeError {
  try {
    return bind();
  } catch (error) {
    if (error instanceof MergeTreeError) return error;
    throw error;
  }
}

function resultTypeOf(call: Call, index: number, bind: Bind): DataType {
  const tagged = call.types[index] as TaggedType;
  const argsFor = (type: DataType): Argument[] =>
    call.args.map((argument, place) => (place === index || argument.type.kind === 'Dynamic' ? { type } : argument));
  const tried =
    tagged.kind === 'Variant'
      ? tagged.variants.map((type) => attempt(() => bind(call.args.with(index, { type }))))
      : PROBED_TYPES.map((name) => attempt(() => bind(argsFor(parseType(name)))));
  const all = tried.flatMap((bound) =>
    bound instanceof MergeTreeError ? [] : unwrapType(withoutLowCardinality(bound.type)),
  );
  if (all.length === 0 && tagged.kind === 'Variant') throw tried[0];
  const results = all.filter(({ kind }) => kind !== 'Nothing');
  if (all.length > 0 && results.length === 0) return NULL_TYPE;
  const [first] = results;
  const isOne = first && results.every(({ name }) => name === first.name);
  if (isOne && canBeNullable(first) && first.kind !== 'Tuple') return nullableType(first);
  return tagged.kind === 'Dynamic' || results.some(({ kind }) => kind === 'Dynamic')
    ? dynamicType()
    : variantOfAll(results);
}

/** `bind` is the function's own, so that a further Variant or Dynamic among the arguments is split in its turn. */
export function bindByType(call: Call, bind: Bind): Implementation {
  const index = call.types.findIndex(isTagged);
  const tagged = call.types[index] as TaggedType;
  const type = resultTypeOf(call, index, bind);
  const refuses = call.context.settings?.[`${tagged.kind.toLowerCase()}_throw_on_type_mismatch`] ?? true;
  const runs = new Map<string, ((columns: readonly Column[], rowCount: number, arena: Arena) => Column) | undefined>();

  function runFor(inner: DataType): ReturnType<typeof runs.get> {
    const bound = attempt(() => bind(call.args.with(index, { type: inner })));
    if (bound instanceof MergeTreeError) {
      if (refuses) throw bound;
      return undefined;
    }
    const cast = makeCast(bound.type, type, { timeZone: call.context.timeZone, isToCommonType: true, exact: true });
    return (columns, rowCount, arena) => cast(bound.execute(columns, rowCount, arena), arena);
  }

  return {
    type,
    canThrow: true,
    run(columns, rowCount, arena) {
      const sets = splitTagged(columns[index], tagged, arena).flatMap(({ rows, column, type: inner }) => {
        if (!runs.has(inner.name)) runs.set(inner.name, runFor(inner));
        const inputs = columns.map((other, place) =>
          place === index ? column : rows.length === rowCount ? other : takeRows(other, rows, arena),
        );
        const result = runs.get(inner.name)?.(inputs, rows.length, arena);
        return result ? { rows, column: result } : [];
      });
      return spreadRows(sets, rowCount, type, arena);
    },
  };
}
