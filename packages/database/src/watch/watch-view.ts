// WATCH: each version of a view's rows, with its number.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { type Block, type Field, fixedColumn, types } from '@mt/columns';
import { formatStatement, type Watch } from '@mt/sql';
import type { Output } from '../interfaces/output.js';
import type { Result } from '../result/result.js';
import { selectAllFrom } from '../syntax/stored-query.js';
import { stoppable } from './stoppable.js';

const VERSION: Field = { name: '_version', type: types.UInt64 };

const shapeOf = ({ fields }: Result): string => fields.map(({ name, type }) => `${name} ${type.name}`).join();

/** `watch` is that of the session, so each version is read with the user's rights as they are then. */
export async function watchView(
  { table, events, limit = Infinity, outfile }: Watch,
  watch: (sql: string) => AsyncIterableIterator<Result>,
): Promise<Output> {
  if (outfile) throw notSupported('WATCH with INTO OUTFILE');
  const results = watch(formatStatement({ kind: 'query', query: selectAllFrom({ kind: 'table', table }) }));
  const first: Result | undefined = (await results.next()).value;
  if (!first) throw new MergeTreeError('ABORTED', 'The database is closed');
  const fields = [...(events ? [] : first.fields), VERSION];
  const shape = shapeOf(first);

  async function* blocks(): AsyncGenerator<Block, void> {
    try {
      for (let result = first, version = 1; result; version++) {
        if (!events && shapeOf(result) !== shape)
          throw new MergeTreeError('INCOMPATIBLE_COLUMNS', `The columns of ${table.name} changed as it was watched`);
        for await (const { columns, rowCount } of events ? [{ columns: [], rowCount: 1 }] : result.blocks()) {
          const versions = fixedColumn(new BigUint64Array(rowCount).fill(BigInt(version)));
          yield { fields, rowCount, columns: [...columns, versions] };
        }
        result = version > limit ? undefined : (await results.next()).value;
      }
    } finally {
      await results.return?.();
    }
  }
  return { fields, isLive: true, blocks: stoppable(blocks(), () => void results.return?.()) };
}
