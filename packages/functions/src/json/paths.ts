// Standard SQL's JSON functions, which take a path such as `$.a[0]`.
import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import {
  type Column,
  type DataType,
  fixedColumn,
  maskToRows,
  nonZeroMask,
  nullableColumn,
  nullableType,
  type StringColumn,
  sequence,
  takeNumbers,
  types,
} from '@mt/columns';
import { invertMask, type JsonEntries, joinLists, offsetsOfMarked } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { JsonKind, JsonStyle } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BYTES, checkParameters, constant } from '../define/formula.js';
import { documentsOf } from './documents.js';

/** From the values to which the path has led in each row, gives those to which one more step leads. */
type PathStep = (found: JsonEntries, arena: Arena) => JsonEntries;

const MAX_PLACE = 2 ** 32 - 1;

const STEP = /\s*(?:\.\s*(?:([\w\x80-\xff]+)|"([^"]*)"|`([^`]*)`)|\[\s*(?:"([^"]*)"|'([^']*)')\s*\]|\[([^\]]*)\])\s*/gy;

function itemsStep(list: string, call: Call): PathStep {
  const ranges = list.split(',').flatMap((range) => {
    const [, star, first, end = Number(first) + 1] = /^\s*(?:(\*)|(\d+)(?:\s+to\s+(\d+))?)\s*$/i.exec(range) ?? [];
    if (!star && !(Number(first) < Number(end))) throw call.error('BAD_ARGUMENTS', `[${list}] is not a step of a path`);
    return star ? [0, MAX_PLACE] : [first, end].map((place) => Math.min(Number(place), MAX_PLACE));
  });
  return ({ offsets, values }, arena) => {
    const items = values.items(ranges);
    return { offsets: takeNumbers(items.offsets, offsets, arena), values: items.values };
  };
}

function parsePath(path: string, call: Call): PathStep[] {
  const rest = path.trim().slice(1);
  const steps = [...rest.matchAll(STEP)];
  if (path.trim()[0] !== '$' || steps.map(([text]) => text).join('') !== rest)
    throw call.error('BAD_ARGUMENTS', `'${path}' is not a path`);
  return steps.map((groups): PathStep => {
    const key = groups.slice(1, -1).find((name) => name !== undefined);
    if (key === undefined) return itemsStep(groups[groups.length - 1], call);
    const bytes = encodeLatin1(key);
    return ({ offsets, values }) => ({ offsets, values: values.member(bytes) });
  });
}

/** Leaves out the values of some kinds. */
function without({ offsets, values }: JsonEntries, kinds: readonly number[], arena: Arena): JsonEntries {
  const kept = invertMask(values.maskOf(...kinds), arena);
  return { offsets: offsetsOfMarked(offsets, kept, arena), values: values.take(maskToRows(kept, arena)) };
}

function byPath(
  name: string,
  description: string,
  type: DataType,
  summarize: (found: JsonEntries, arena: Arena) => Column,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    checkParameters(call, [BYTES, constant(BYTES)]);
    const steps = parsePath(decodeLatin1(call.constant(1) as Uint8Array), call);
    return {
      type,
      run([texts], rowCount, arena) {
        const start = { offsets: sequence(rowCount + 1, arena), values: documentsOf(texts, arena).withinLimits() };
        return summarize(
          steps.reduce((found, step) => step(found, arena), start),
          arena,
        );
      },
    };
  };
  return { name, description, arity: 2, bind };
}

/** Each row's first value, if it has one. */
function firstNodes({ offsets, values: { nodes } }: JsonEntries, arena: Arena): Uint32Array {
  const first = arena.array(Uint32Array, offsets.length - 1);
  for (let row = 0; row < first.length; row++) first[row] = offsets[row] < offsets[row + 1] ? nodes[offsets[row]] : 0;
  return first;
}

function hasAny(found: JsonEntries, arena: Arena): Column {
  const first = firstNodes(without(found, [JsonKind.absent], arena), arena);
  return fixedColumn(nonZeroMask(fixedColumn(first), types.UInt32, arena));
}

function bindFirstValue(call: Call): Implementation {
  const { settings = {} } = call.context;
  const isNullable = settings.function_json_value_return_type_allow_nullable;
  const skipped = settings.function_json_value_return_type_allow_complex ? [] : [JsonKind.array, JsonKind.object];
  function firstValue(found: JsonEntries, arena: Arena): Column {
    const values = found.values.at(firstNodes(without(found, [JsonKind.absent, ...skipped], arena), arena));
    const { column } = values.texts(JsonStyle.queried, true);
    return isNullable ? nullableColumn(values.maskOf(JsonKind.absent), column) : column;
  }
  return byPath(call.name, '', isNullable ? nullableType(types.String) : types.String, firstValue).bind(call);
}

function allAsArray(found: JsonEntries, arena: Arena): Column {
  const { offsets, values } = without(found, [JsonKind.absent], arena);
  const texts = values.raw(JsonStyle.queried).column as StringColumn;
  return joinLists(offsets, [texts], { open: '[', separator: ', ', close: ']', empty: '' }, arena);
}

export const jsonPathFunctions = (): FunctionDefinition[] => [
  byPath('JSON_EXISTS', 'Whether a path leads to a value.', types.UInt8, hasAny),
  { name: 'JSON_VALUE', description: 'The first scalar to which a path leads.', arity: 2, bind: bindFirstValue },
  byPath('JSON_QUERY', 'A JSON array of the values to which a path leads.', types.String, allAsArray),
];
