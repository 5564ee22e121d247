// Does to a sorted stream what the TTL rules ask for its expired rows.
import {
  type Block,
  type Column,
  type FixedColumn,
  fixedColumn,
  flatten,
  flattenDeep,
  maskToRows,
  moveToHeap,
  sequence,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { foldSorted, type MergeEngine, type Order } from '@mt/merge';
import { combiningEngine } from '@mt/merge/internal';
import { assignRows, columnNamed, keepRows, mapBlocks, withColumns } from '../blocks.js';
import { replaceRows } from '../replace-rows.js';
import { readTableColumns } from '../scan/complete-columns.js';
import type { SortedRows } from '../scan/sorted-rows.js';
import { evaluateOn, rowsOfBlock } from '../scan/table-columns.js';
import type { TableSchema, TtlGrouping, TtlRule } from '../schema.js';
import { type TtlTarget, withKeysRestored } from './changed-keys.js';
import { rowRulesOf } from './due.js';
import { expiredMask } from './times.js';

const IS_EXPIRED = { name: '\0expired', type: types.UInt8 };

const expiredIn = (block: Block, arena: Arena): Uint8Array =>
  (flatten(columnNamed(block, IS_EXPIRED.name), arena) as FixedColumn<Uint8Array>).data;

async function clearColumn(
  schema: TableSchema,
  block: Block,
  name: string,
  rows: Uint32Array,
  arena: Arena,
): Promise<Block> {
  if (rows.length === 0) return block;
  const position = block.fields.findIndex((field) => field.name === name);
  const isOther = (_: unknown, index: number): boolean => index !== position;
  const others = { ...block, fields: block.fields.filter(isOther), columns: block.columns.filter(isOther) };
  const [defaults] = await readTableColumns(
    schema,
    rowsOfBlock(keepRows(others, rows, arena), 'the expired rows'),
    [name],
    arena,
  );
  return withColumns(block, [block.fields[position]], [replaceRows(block.columns[position], rows, defaults, arena)]);
}

/** The state of each aggregate over each row alone. */
function rowPartials(block: Block, { aggregates }: TtlGrouping, arena: Arena): Column[] {
  const { rowCount } = block;
  const grouping = { rowCount, groups: sequence(rowCount, arena), groupCount: rowCount, scratch: arena };
  return aggregates.map(({ function: aggregate, args }) => {
    const accumulator = aggregate.create(arena);
    const values = evaluateOn(block, args, arena).map((column) => moveToHeap(flattenDeep(column, arena), arena));
    accumulator.add(values, grouping);
    return accumulator.partial(rowCount, arena);
  });
}

/** A row that has not expired is a group of its own, and so parts the expired rows around it. The order then holds. */
function expiredRunsEngine({ aggregates }: TtlGrouping): MergeEngine {
  const engine = combiningEngine(new Map(aggregates.map((each) => [each.name, each.function])));
  return {
    start(options) {
      const folding = engine.start(options);
      let wasExpired = 0;
      const fold = (block: Block, startsRun: Uint8Array, arena: Arena): Block => {
        for (const [row, isExpired] of expiredIn(block, arena).entries()) {
          startsRun[row] |= 1 ^ (isExpired & wasExpired);
          wasExpired = isExpired;
        }
        return folding.fold(block, startsRun, arena);
      };
      return { ...folding, fold };
    },
  };
}

function groupExpired(
  blocks: AsyncIterable<Block>,
  order: Order,
  rule: TtlRule,
  grouping: TtlGrouping,
  now: number,
): AsyncIterable<Block> {
  const { aggregates, keyLength, set } = grouping;
  const added = [IS_EXPIRED, ...aggregates.map(({ name, function: { partialType } }) => ({ name, type: partialType }))];
  const marked = mapBlocks(blocks, (block, arena) =>
    withColumns(block, added, [
      fixedColumn(expiredMask(block, rule, now, arena)),
      ...rowPartials(block, grouping, arena),
    ]),
  );
  return mapBlocks(foldSorted(marked, order.slice(0, keyLength), expiredRunsEngine(grouping)), (block, arena) => {
    const results = aggregates.map((each) =>
      each.function.finish(moveToHeap(flattenDeep(columnNamed(block, each.name), arena), arena), arena),
    );
    const expired = maskToRows(expiredIn(block, arena), arena);
    const { fields, columns, rowCount } = assignRows(withColumns(block, added.slice(1), results), expired, set, arena);
    return { fields: fields.slice(0, -added.length), columns: columns.slice(0, -added.length), rowCount };
  });
}

function applyRule({ blocks, order }: SortedRows, rule: TtlRule, ruleIndex: number, target: TtlTarget): SortedRows {
  const { action, name } = rule;
  const { schema, now } = target;
  if (action.kind === 'groupBy')
    return withKeysRestored(
      { blocks: groupExpired(blocks, order, rule, action, now), order },
      action,
      target,
      ruleIndex,
    );
  const changed = mapBlocks(blocks, (block, arena) => {
    const expired = expiredMask(block, rule, now, arena);
    if (action.kind === 'delete') return keepRows(block, maskToRows(expired, arena, true), arena);
    return clearColumn(schema, block, name, maskToRows(expired, arena), arena);
  });
  return { blocks: changed, order };
}

/** The blocks have every column that a rule reads or changes. */
export function applyTtl(rows: SortedRows, target: TtlTarget): AsyncIterable<Block> {
  return rowRulesOf(target.schema).reduce((stream, rule, index) => applyRule(stream, rule, index, target), rows).blocks;
}
