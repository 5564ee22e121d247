import { lazyEngine, type Plugin, writtenText } from '@mt/database';
import type { Expression, TableName } from '@mt/sql';

function destination(args: readonly Expression[]): TableName | undefined {
  const [database, name] = args.map(writtenText);
  return name ? { database, name } : undefined;
}

/** The engine Buffer. */
export const bufferPlugin: Plugin = {
  name: 'buffer',
  tableEngines: [
    lazyEngine(
      { name: 'Buffer', argumentCounts: [9, 12], secretArguments: [], destination },
      async () => (await import('./table.js')).bufferEngine,
    ),
  ],
};
