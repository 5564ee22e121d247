import type { Backup, BackupElement } from '../tree/backup.js';
import type { StatementNode } from '../tree/statement.js';
import { writeCluster } from './create.js';
import { writeClause, writeNameWithArguments, writeSettingsClause } from './expression.js';
import { type Layout, words } from './layout.js';
import { writeTableName } from './query.js';
import { quoteName } from './quote.js';

const listed = (keyword: string, items: readonly string[] = []): string =>
  items.length > 0 ? `${keyword} ${items.join(', ')}` : '';

function writeElement(element: BackupElement, layout: Layout): string {
  if (element.kind === 'table') {
    const partitions = element.partitions?.map(({ kind, expression }) =>
      writeClause(kind === 'id' ? 'ID' : '', expression, layout).trimStart(),
    );
    const as = element.as && `AS ${writeTableName(element.as)}`;
    return words('TABLE', writeTableName(element.table), as, listed('PARTITIONS', partitions));
  }
  const except = listed('EXCEPT TABLES', element.except.map(writeTableName));
  return element.kind === 'all'
    ? words('ALL', listed('EXCEPT DATABASES', element.exceptDatabases.map(quoteName)), except)
    : words('DATABASE', quoteName(element.name), element.as && `AS ${quoteName(element.as)}`, except);
}

export function writeBackup(statement: Backup & StatementNode, layout: Layout): string {
  const { kind, elements, place, options } = statement;
  return words(
    kind.toUpperCase(),
    elements.map((element) => writeElement(element, layout)).join(', '),
    writeCluster(statement),
    kind === 'backup' ? 'TO' : 'FROM',
    writeNameWithArguments(place, layout),
    writeSettingsClause(options, layout),
  );
}
