import { MergeTreeError } from '@mt/bytes';
import type { Block } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { Change } from '@mt/table';
import type { StatementContext } from '../statement-context.js';
import { relationColumns, type TableColumn } from './columns.js';
import { displayName, type OpenTable, type QualifiedName } from './table-engine.js';

interface Facade {
  source(context: StatementContext): Promise<TableSource>;
  /** Writes all of the rows or none. It is not part of the commit, so nothing can take it back. */
  write?(blocks: AsyncIterable<Block>, context: StatementContext): Promise<void>;
  truncate?(context: StatementContext): Promise<void>;
  close?(): Promise<void>;
}

const NO_CHANGE: Change = { steps: () => ({ renames: [], removals: [] }), apply() {}, async discard() {} };

/** A table whose rows lie somewhere else. */
export function facadeTable(name: QualifiedName, columns: readonly TableColumn[], facade: Facade): OpenTable {
  const refusal = (action: string): MergeTreeError =>
    new MergeTreeError('NOT_IMPLEMENTED', `The engine of ${displayName(name)} does not let it be ${action}`);
  return {
    columns,
    isFacade: true,
    source: facade.source,
    async stageInsert(blocks, context) {
      if (!facade.write) throw refusal('inserted into');
      // A commit of nothing fails if the directory is read-only.
      await context.instance.log.commit([]);
      await facade.write(blocks, context);
      return NO_CHANGE;
    },
    async truncate(context) {
      if (!facade.truncate) throw refusal('truncated');
      await context.instance.log.commit([]);
      await facade.truncate(context);
    },
    async unread() {},
    close: async () => facade.close?.(),
  };
}

/** Rows that have a table's stored columns, with its aliases added and its MATERIALIZED columns hidden. */
export function withOwnColumns(source: TableSource, columns: readonly TableColumn[]): TableSource {
  if (source.kind !== 'relation') return source;
  const virtual = source.relation.columns.filter(({ name }) => !columns.some((column) => column.name === name));
  return { kind: 'relation', relation: { ...source.relation, columns: [...relationColumns(columns), ...virtual] } };
}
