// The SET of a TTL's GROUP BY may give new values to the columns of the table's keys.
import { type Folder, MergeTreeError } from '@mt/bytes';
import { type Block, compareValues, describeKey, type Field, minMax, type Value } from '@mt/columns';
import { foldSorted } from '@mt/merge';
import { columnNamed, mapBlocks } from '../blocks.js';
import { KeyedLayout, mergedRows, type SortedRows } from '../scan/sorted-rows.js';
import { evaluateOn } from '../scan/table-columns.js';
import { fieldsFor } from '../scan/virtual-columns.js';
import type { Expression, TableSchema, TtlGrouping } from '../schema.js';
import { SortingWriter, scratchAddress } from '../write/sorting-writer.js';

/** The part that the rows are on their way to. */
export interface TtlTarget {
  readonly schema: TableSchema;
  readonly folder: Folder;
  /** All of the table's columns, and any virtual ones that the part stores. */
  readonly columns: readonly Field[];
  readonly partition: readonly Value[];
  /** Seconds since 1970. */
  readonly now: number;
}

function setsInputOf(key: Expression | undefined, { set }: TtlGrouping, schema: TableSchema): key is Expression {
  return fieldsFor(schema, key?.inputs ?? []).some(({ name }) => set.fields.some((field) => field.name === name));
}

/** A row that strayed from its partition would be passed over by queries that go by the partition key. */
function withinPartition(
  blocks: AsyncIterable<Block>,
  key: Expression,
  { partition }: TtlTarget,
): AsyncIterable<Block> {
  return mapBlocks(blocks, (block, arena) => {
    const bounds = evaluateOn(block, key, arena).map((column, index) => minMax(column, key.fields[index].type));
    for (const end of [0, 1]) {
      const values = bounds.map((pair) => pair[end]);
      if (compareValues(values, partition as Value[]) === 0) continue;
      const move = `from the partition ${describeKey(key.fields, partition)} to ${describeKey(key.fields, values)}`;
      throw new MergeTreeError('BAD_TTL_EXPRESSION', `The SET of the TTL would move a row ${move}. Change the TTL`);
    }
    return block;
  });
}

function sortedAgain(unsorted: AsyncIterable<Block>, target: TtlTarget, folderName: string): SortedRows {
  const { folder, now } = target;
  const { sortingKey, engine, codecs, aggregates, timeZone } = target.schema;
  const fields = target.columns.map(({ name, type }) => ({ name, type }));
  const schema = { columns: fields, sortingKey, codecs, aggregates, timeZone };
  const layout = new KeyedLayout(
    schema,
    fields.map(({ name }) => name),
  );
  async function* sorted(): AsyncGenerator<Block> {
    const writer = new SortingWriter(folder, folderName, schema);
    for await (const block of unsorted)
      await writer.add({
        fields,
        rowCount: block.rowCount,
        columns: fields.map(({ name }) => columnNamed(block, name)),
      });
    const part = await writer.finish(false);
    if (part) yield* mergedRows({ folder, schema }, [{ address: scratchAddress(folderName), part }], layout);
    await folder.remove(folderName);
  }
  // Keys that differed may now be equal, and FINAL takes a merged part to have no such rows.
  return { blocks: engine ? foldSorted(sorted(), layout.order, engine, { now }) : sorted(), order: layout.order };
}

/** Rows that a rule has grouped, in key order once more. `ruleIndex` tells its scratch folder from another rule's. */
export function withKeysRestored(
  grouped: SortedRows,
  grouping: TtlGrouping,
  target: TtlTarget,
  ruleIndex: number,
): SortedRows {
  const { schema } = target;
  const { partitionKey, sortingKey } = schema;
  const blocks = setsInputOf(partitionKey, grouping, schema)
    ? withinPartition(grouped.blocks, partitionKey, target)
    : grouped.blocks;
  return setsInputOf(sortingKey, grouping, schema)
    ? sortedAgain(blocks, target, `ttl-sort${ruleIndex}`)
    : { blocks, order: grouped.order };
}
