// A window's rows are partitioned by hash and sorted within each unit; without PARTITION BY they are sorted by range and
// stream through one lane. Windows that lie on one another share the exchange and the sort where their keys allow.
import { containsType, type Field } from '@mt/columns';
import type { Environment } from '../environment.js';
import { input } from '../expression/expression.js';
import { type Plan, type SortKey, sortKeysOfWindow, type WindowPlan } from '../plan/plan.js';
import type { FrameEdge } from '../window/frames.js';
import { findWindowFunction } from '../window/functions.js';
import { type Demand, distinctFields, fieldsBelow } from './demand.js';
import { exchanged, type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';
import { sortedByRange, thinnedToBest } from './sort.js';
import { lowerSpread, onLanesDemanded } from './spread.js';

// A state that is a list may hold all of a frame for each row, so that few rows are much work.
const MAX_LOCAL_LIST_ROWS = 1024;

interface Layer {
  /** With only the calls that are asked for. */
  readonly window: WindowPlan;
  readonly keys: readonly SortKey[];
  readonly inputFields: readonly Field[];
  readonly fields: readonly Field[];
}

/** The windows that lie directly on one another, from the lowest up, and what lies under them. */
function layersOf(top: Plan, wanted: readonly Field[]): { layers: Layer[]; below: Plan } {
  const layers: Layer[] = [];
  let below = top;
  for (let fields = wanted; below.kind === 'window'; below = below.input) {
    const calls = below.calls.filter(({ name }) => fields.some((field) => field.name === name));
    if (calls.length === 0) continue;
    const keys = sortKeysOfWindow(below);
    const args = calls.flatMap((call) => call.args.filter((_, place) => !call.constants?.[place]));
    const inputFields = fieldsBelow(fields, calls, [...keys, ...args].map(input));
    layers.unshift({ window: { ...below, calls }, keys, inputFields, fields });
    fields = inputFields;
  }
  return { layers, below };
}

function isRowNumbers({ keys, window }: Layer): boolean {
  return keys.length === 0 && window.calls.every(({ functionName }) => functionName === 'row_number');
}

/** Whether each call is an aggregate of all the rows of the partition, in no particular order. */
function isTotals({ window: { orderKeys, calls } }: Layer): boolean {
  return (
    orderKeys.length === 0 &&
    calls.every(({ functionName, frame: { unit, start, end } }) => {
      const isFarthest = ({ side, offset }: FrameEdge): boolean =>
        side === 'current' ? unit !== 'rows' : offset === undefined;
      return !findWindowFunction(functionName) && isFarthest(start) && isFarthest(end);
    })
  );
}

function hasListStates({ window: { calls } }: Layer, { library }: Environment): boolean {
  return calls.some(({ functionName, args, parameters }) => {
    if (findWindowFunction(functionName)) return false;
    const argumentTypes = args.map(({ type }) => type);
    const { partialType } = library.aggregates.bind(functionName, argumentTypes, parameters);
    return containsType(partialType, ({ kind }) => kind === 'Array');
  });
}

function startsWith(order: readonly SortKey[], prefix: readonly SortKey[]): boolean {
  return prefix.every(({ name, descending, nullsFirst }, place) => {
    const key = order[place];
    return key?.name === name && key.descending === descending && key.nullsFirst === nullsFirst;
  });
}

/** Whether a window can be computed on the lanes and units of an earlier one. */
function canFollow(first: Layer, next: Layer): boolean {
  if (isRowNumbers(first) || isRowNumbers(next) || isTotals(first)) return false;
  const { partitionKeys } = first.window;
  if (partitionKeys.length === 0) return startsWith(first.keys, next.keys) && !isTotals(next);
  return partitionKeys.every(({ name }) => next.window.partitionKeys.some((key) => key.name === name));
}

function windowOver(below: PhysicalPlan, layer: Layer, isStream: boolean, keepsUnits: boolean): PhysicalPlan {
  const { partitionKeys, orderKeys, calls } = layer.window;
  const step = {
    kind: 'window',
    partitionKeys,
    orderKeys,
    calls,
    fields: layer.inputFields,
    isStream,
    keepsUnits,
  } as const;
  return stepOver(below, step, layer.fields);
}

function totalsOver(
  below: PhysicalPlan,
  { window, keys, inputFields, fields }: Layer,
  maxLocalRows?: number,
): PhysicalPlan {
  const { partitionKeys, calls } = window;
  const scheme = { kind: 'hash', keys: distinctFields(partitionKeys), overflow: { kind: 'twice' } } as const;
  const parts = { ...exchanged(below, scheme, inputFields), maxLocalRows };
  const sort = { kind: 'sort', keys, fields: inputFields, keepsUnits: true, isOptional: true } as const;
  const sorted = keys.length > 0 ? stepOver(parts, sort, inputFields) : parts;
  return stepOver(sorted, { kind: 'partitionTotals', partitionKeys, calls }, fields);
}

/** Only the first rows of each partition are kept, if a filter above will drop the rest. */
function thinned(
  node: PhysicalPlan,
  { window: { partitionKeys, orderKeys, rankLimit }, inputFields }: Layer,
): PhysicalPlan {
  return rankLimit ? thinnedToBest(node, partitionKeys, orderKeys, rankLimit, inputFields) : node;
}

function streamOver(below: PhysicalPlan, layers: readonly Layer[], maxLocalRows?: number): PhysicalPlan {
  const [{ keys, inputFields }] = layers;
  const sorted = keys.length > 0 ? sortedByRange(thinned(below, layers[0]), keys, inputFields) : below;
  const stream: PhysicalPlan = { ...exchanged(sorted, { kind: 'single' }, inputFields), maxLocalRows };
  return layers.reduce<PhysicalPlan>((node, layer) => windowOver(node, layer, true, false), stream);
}

function partitionsOver(below: PhysicalPlan, layers: readonly Layer[], maxLocalRows?: number): PhysicalPlan {
  const [first] = layers;
  const keys = distinctFields(first.window.partitionKeys);
  const scheme = { kind: 'hash', keys, overflow: { kind: 'ranges', keys: first.keys } } as const;
  let node = thinned({ ...exchanged(thinned(below, first), scheme, first.inputFields), maxLocalRows }, first);
  let order: readonly SortKey[] = [];
  for (const layer of layers) {
    if (!startsWith(order, layer.keys)) {
      const sort = { kind: 'sort', keys: layer.keys, fields: layer.inputFields, keepsUnits: true } as const;
      node = stepOver(node, { ...sort, joinsUnits: layer !== first }, layer.inputFields);
      order = layer.keys;
    }
    node = windowOver(node, layer, false, layer !== layers.at(-1));
  }
  return node;
}

/** `layers` share one exchange. */
function lowerLayers(
  below: PhysicalPlan,
  layers: readonly Layer[],
  rowLimit: number | undefined,
  { environment }: Lowering,
): PhysicalPlan {
  const [first] = layers;
  const { window, fields } = first;
  if (isRowNumbers(first))
    return { kind: 'rowNumbers', added: window.calls, rowLimit, input: below, fields, partitioning: 'single' };
  const maxLocalRows = layers.some((layer) => hasListStates(layer, environment)) ? MAX_LOCAL_LIST_ROWS : undefined;
  if (isTotals(first)) return totalsOver(below, first, maxLocalRows);
  return (window.partitionKeys.length === 0 ? streamOver : partitionsOver)(below, layers, maxLocalRows);
}

export function lowerWindow(plan: WindowPlan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const { layers, below } = layersOf(plan, demand.fields);
  if (layers.length === 0) return lowering.lower(below, demand);
  const groups: Layer[][] = [];
  for (const layer of layers) {
    const last = groups.at(-1);
    if (last && canFollow(last[0], layer)) last.push(layer);
    else groups.push([layer]);
  }
  const [{ inputFields: fields, keys }] = layers;
  const rowLimit = layers.every(isRowNumbers) ? demand.rowLimit : undefined;
  const source =
    keys.length > 0 ? lowerSpread(below, { fields }, lowering) : lowering.lower(below, { fields, rowLimit });
  const top = groups.reduce((node, group) => lowerLayers(node, group, rowLimit, lowering), source);
  return onLanesDemanded(top, demand, false);
}
