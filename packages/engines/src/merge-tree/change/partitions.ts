import { escapeFileName, MergeTreeError, Mutex, notSupported } from '@mt/bytes';
import { displayName, makeDurableFolder, readText, requireWritable, type TableContext } from '@mt/database';
import type { PartitionCommand, TableName } from '@mt/sql';
import type { Destination } from '@mt/storage';
import type { PartitionCommand as Change, CommitLog, PartSelection, Table } from '@mt/table';
import type { Design } from '../definition/design.js';
import { type StoredTable, storedTableOf } from '../stored/stored-table.js';
import { checkDropSize, selectedParts } from './part-selection.js';

const BACKUPS = 'shadow';

/** A part can serve another table only if its files would be the same there. */
function checkAlike(source: StoredTable, target: StoredTable): void {
  const keys = (list: readonly { readonly key: string }[]): string => list.map(({ key }) => key).join();
  const differ = (of: (design: Design) => unknown): boolean => String(of(source.design)) !== String(of(target.design));
  const refusal = (what: string, name: 'BAD_ARGUMENTS' | 'INCOMPATIBLE_COLUMNS' = 'BAD_ARGUMENTS'): MergeTreeError =>
    new MergeTreeError(
      name,
      `The tables ${displayName(source.name)} and ${displayName(target.name)} have different ${what}`,
    );
  if (source.design.engineFailure) throw source.design.engineFailure;
  if (differ(({ spec }) => spec.columns.map(({ name, type }) => `${name} ${type.name}`).sort()))
    throw refusal('columns', 'INCOMPATIBLE_COLUMNS');
  if (differ(({ spec }) => spec.sortingKey.map(({ key }, place) => `${key} ${Boolean(spec.descending?.[place])}`)))
    throw refusal('sorting keys');
  if (differ(({ spec }) => keys(spec.partitionKey))) throw refusal('partition keys');
  if (differ(({ spec }) => spec.primaryKeyLength)) throw refusal('primary keys');
  if (differ(({ spec }) => spec.isOldSyntax)) throw refusal('engine syntaxes');
  // Marks without row counts go by the table's granularity, and a table of such marks can have no others.
  const [isSourceFixed, isTargetFixed] = [source, target].map(
    ({ design }) => design.spec.settings.index_granularity_bytes === 0,
  );
  if (isSourceFixed ? differ(({ spec }) => spec.settings.index_granularity) : isTargetFixed)
    throw refusal('granularities');
  const derived = ({ spec }: Design): string[] => [
    ...spec.indexes.map(
      ({ name, expressions, typeName, args, granularity }) =>
        `${name} ${keys(expressions)} ${typeName} ${args} ${granularity}`,
    ),
    ...spec.projections.map(
      ({ name, columns, aggregates = [], sortingKey }) =>
        `${name} ${columns.map((each) => `${each.name} ${each.expression.key}`)} ${aggregates.map(({ call }) => call.key)} ${keys(sortingKey)}`,
    ),
  ];
  if (!derived(source.design).every((text) => derived(target.design).includes(text)))
    throw refusal('indexes or projections');
}

const numbering = new Mutex();

/** Without a name, a backup takes the next number. */
async function backupPath(name: string | undefined, { services: { log } }: TableContext): Promise<string> {
  requireWritable(log);
  return name ? `${BACKUPS}/${escapeFileName(name)}` : numbering.run(() => nextBackupPath(log));
}

async function nextBackupPath(log: CommitLog): Promise<string> {
  const path = `${BACKUPS}/increment.txt`;
  const number = (Number.parseInt((await readText(log.root, path)) ?? '', 10) || 0) + 1;
  await makeDurableFolder(log, BACKUPS);
  await log.commit([
    {
      steps: () => ({ renames: [], removals: [], writes: [{ path, text: `${number}\n` }] }),
      apply() {},
      async discard() {},
    },
  ]);
  return `${BACKUPS}/${number}`;
}

async function checkMoveSize(
  { storage }: StoredTable,
  { partitionId }: PartSelection,
  { settings }: TableContext,
): Promise<void> {
  const { length } = (await storage.parts()).filter((part) => part.active && part.partitionId === partitionId);
  if (settings.max_parts_to_move > 0 && length > settings.max_parts_to_move)
    throw new MergeTreeError(
      'TOO_MANY_PARTS',
      `The partition has ${length} parts, and max_parts_to_move is ${settings.max_parts_to_move}`,
    );
}

interface Move extends PartSelection {
  readonly kind: 'move';
  readonly destination: Destination;
}

async function changeFor(
  command: PartitionCommand,
  table: StoredTable,
  context: TableContext,
): Promise<Change<Table> | Move> {
  const selection = await selectedParts(command.partition, table.design.schema, context);
  const otherTable = async (name: TableName, role: 'source' | 'target'): Promise<Table> => {
    const other = await storedTableOf(name, context);
    if (role === 'source') checkAlike(other, table);
    else checkAlike(table, other);
    await other.keyZone.beforeWrite();
    return role === 'source' ? other.storage : other.writableStorage;
  };
  switch (command.kind) {
    case 'dropPartition':
      if (command.partition.kind !== 'all') await checkDropSize(table, context, selection);
      return { ...selection, kind: 'drop' };
    case 'detachPartition':
      return { ...selection, kind: 'detach' };
    case 'dropDetached':
      if (!context.settings.allow_drop_detached)
        throw new MergeTreeError('SUPPORT_IS_DISABLED', 'DROP DETACHED needs the setting allow_drop_detached');
      return { ...selection, kind: 'dropDetached' };
    case 'attachPartition':
      return command.from
        ? { ...selection, kind: 'attachFrom', table: await otherTable(command.from, 'source') }
        : { ...selection, kind: 'attach' };
    case 'replacePartition':
      return { ...selection, kind: 'replaceFrom', table: await otherTable(command.from, 'source') };
    case 'movePartition':
      await checkMoveSize(table, selection, context);
      if (command.to.kind !== 'table') return { ...selection, kind: 'move', destination: command.to };
      return { ...selection, kind: 'moveTo', table: await otherTable(command.to.table, 'target') };
    default:
      return { ...selection, kind: command.kind, backupPath: await backupPath(command.backupName, context) };
  }
}

export async function changePartitions(
  table: StoredTable,
  commands: readonly PartitionCommand[],
  context: TableContext,
): Promise<void> {
  const changes: Change<Table>[] = [];
  for (const command of commands) {
    const change = await changeFor(command, table, context);
    if (change.kind !== 'move') changes.push(change);
    else if (commands.length > 1) throw notSupported('MOVE TO DISK or VOLUME beside other commands');
    else return table.storage.move(change, change.destination, context);
  }
  const addsParts = changes.some(({ kind }) => kind === 'attach' || kind === 'attachFrom' || kind === 'replaceFrom');
  await (addsParts ? table.writableStorage : table.storage).changePartitions(changes, context);
}
