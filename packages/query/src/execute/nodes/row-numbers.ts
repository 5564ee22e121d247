import { type Block, copyForSending, type Field, fixedColumn } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** `row_number() OVER ()` needs no row but its own, so its input streams. */
export async function* withRowNumbers(blocks: AsyncIterable<Block>, added: readonly Field[]): AsyncGenerator<Block> {
  let first = 1n;
  for await (const { rowCount, fields, columns } of blocks) {
    const numbers = withArena((arena) => {
      const data = arena.array(BigUint64Array, rowCount);
      kernels.fillSequence64(first, 1n, rowCount, data.byteOffset);
      return copyForSending(fixedColumn(data));
    });
    first += BigInt(rowCount);
    yield { rowCount, fields: [...fields, ...added], columns: [...columns, ...added.map(() => numbers)] };
  }
}
