// Large blocks of a Memory table lie in shared memory, so that workers read them where they are.
import { asBytes, claimArray } from '@mt/bytes';
import { type Block, type Column, copyColumn, type Field, mapArrays } from '@mt/columns';
import { arrayClassOf, type TypedArray, withArena } from '@mt/kernels';
import { blocksRelation, type Relation, type RelationColumn } from '@mt/query';
import { sentBlocksRelation } from '@mt/query/internal';

// Each block that is sent costs a message.
const MIN_SENT_BLOCK_ROWS = 8192;
const MIN_SENT_ROWS = 2 ** 19;

function sharedCopy<Elements extends TypedArray>(array: Elements): Elements {
  claimArray(array.byteLength);
  const buffer = new SharedArrayBuffer(array.byteLength);
  new Uint8Array(buffer).set(asBytes(array));
  return Reflect.construct(arrayClassOf(array), [buffer]);
}

export function copyForThreads(column: Column): Column {
  if (column.length < MIN_SENT_BLOCK_ROWS) return copyColumn(column);
  return withArena((scratch) => mapArrays(column, sharedCopy, scratch));
}

export function memoryRelation(columns: readonly RelationColumn[], blocks: readonly Block[]): Relation {
  const local = blocksRelation(columns, () => blocks);
  const rowCount = blocks.reduce((total, block) => total + block.rowCount, 0);
  if (rowCount < Math.max(MIN_SENT_ROWS, blocks.length * MIN_SENT_BLOCK_ROWS)) return local;
  async function* narrowed(fields: readonly Field[]): AsyncGenerator<Block> {
    for (const block of blocks) {
      const columnOf = ({ name }: Field): Column =>
        block.columns[block.fields.findIndex((field) => field.name === name)];
      yield { rowCount: block.rowCount, fields, columns: fields.map(columnOf) };
    }
  }
  const stored = columns.filter(({ alias }) => !alias).map(({ name, type }) => ({ name, type }));
  return { ...local, scan: sentBlocksRelation(stored, narrowed).scan };
}
