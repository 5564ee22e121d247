import { notSupported } from '@mt/bytes';
import { type AlterCommand, formatAlterCommand, type PartitionCommand, type TableName } from '@mt/sql';

type Category = 'column' | 'element' | 'table' | 'rows' | 'partition';

const CATEGORIES: Readonly<Record<AlterCommand['kind'], Category>> = {
  addColumn: 'column',
  modifyColumn: 'column',
  renameColumn: 'column',
  commentColumn: 'column',
  removeColumnProperty: 'column',
  modifyColumnSettings: 'table',
  resetColumnSettings: 'table',
  addIndex: 'element',
  addProjection: 'element',
  addConstraint: 'element',
  drop: 'element',
  addStatistics: 'element',
  modifyStatistics: 'element',
  dropStatistics: 'element',
  modifyOrderBy: 'table',
  modifySampleBy: 'table',
  modifyTtl: 'table',
  removeSampleBy: 'table',
  removeTtl: 'table',
  modifySettings: 'table',
  resetSettings: 'table',
  modifyComment: 'table',
  modifyQuery: 'table',
  modifyRefresh: 'table',
  update: 'rows',
  delete: 'rows',
  clear: 'rows',
  materialize: 'rows',
  clearStatistics: 'rows',
  materializeStatistics: 'rows',
  materializeTtl: 'rows',
  applyDeletedMask: 'rows',
  applyPatches: 'rows',
  dropPartition: 'partition',
  detachPartition: 'partition',
  dropDetached: 'partition',
  attachPartition: 'partition',
  replacePartition: 'partition',
  movePartition: 'partition',
  freeze: 'partition',
  unfreeze: 'partition',
};

/** Whether a command changes rows and leaves the definition alone. */
export const changesRowsOnly = ({ kind }: AlterCommand): boolean => CATEGORIES[kind] === 'rows';

export function isPartitionCommand(command: AlterCommand): command is PartitionCommand {
  return CATEGORIES[command.kind] === 'partition';
}

export const isComment = ({ kind }: AlterCommand): boolean => kind === 'modifyComment' || kind === 'commentColumn';

/** Whether a command is about columns, constraints or comments, which the tables of any engine have. */
export function suitsAnyEngine(command: AlterCommand): boolean {
  if (command.kind === 'drop')
    return !command.partition && (command.element === 'column' || command.element === 'constraint');
  return CATEGORIES[command.kind] === 'column' || command.kind === 'addConstraint' || isComment(command);
}

/** Refuses the first command that does not fit, by its text. */
export function refuseUnfit(
  engineName: string,
  commands: readonly AlterCommand[],
  fits: (command: AlterCommand) => boolean,
): void {
  const unfit = commands.find((command) => !fits(command));
  if (!unfit) return;
  // The value of a setting may be a secret.
  const text = unfit.kind === 'modifySettings' ? 'MODIFY SETTING' : formatAlterCommand(unfit);
  throw notSupported(`${text} on a table of the engine ${engineName}`);
}

/** The table that a command takes parts from, or gives them to. */
export function otherTablesOf(command: PartitionCommand): TableName[] {
  if (command.kind === 'movePartition') return command.to.kind === 'table' ? [command.to.table] : [];
  return 'from' in command && command.from ? [command.from] : [];
}
