import { MergeTreeError, notSupported } from '@mt/bytes';
import { where } from '@mt/index';
import type { Scan, ScanRequest } from '@mt/query';
import type { ScanPlan, Table } from '@mt/table';
import type { QuerySettingValues } from '../../settings/query-settings.js';
import type { StatementContext } from '../../statement-context.js';
import { displayName, type QualifiedName } from '../table-engine.js';

/** The names in a setting such as `force_data_skipping_indices`. */
function listedNames(text: string): string[] {
  return text
    .split(',')
    .map((name) => name.trim().replace(/^([`'"])(.*)\1$/, '$2'))
    .filter(Boolean);
}

function enforceIndexUse({ steps }: ScanPlan, settings: QuerySettingValues, name: QualifiedName): void {
  const isUsed = (...kinds: string[]): boolean => steps.some((step) => kinds.includes(step.type) && step.isUsed);
  const refusal = (what: string, setting: string): MergeTreeError =>
    new MergeTreeError(
      'INDEX_NOT_USED',
      `The query does not use ${what} of ${displayName(name)}, and ${setting} is set`,
    );
  if (settings.force_primary_key && !isUsed('PrimaryKey')) throw refusal('the primary key', 'force_primary_key');
  const isPartitioned = steps.some(({ type }) => type === 'Partition');
  if (settings.force_index_by_date && isPartitioned && !isUsed('MinMax', 'Partition'))
    throw refusal('the partition key', 'force_index_by_date');
  for (const index of settings.use_skip_indexes ? listedNames(settings.force_data_skipping_indices) : []) {
    if (!steps.some(({ skipIndex }) => skipIndex?.name === index))
      throw refusal(`the index ${index}`, 'force_data_skipping_indices');
  }
}

function scanOf(plan: ScanPlan, { database, name }: QualifiedName, release: () => void): Scan {
  const { splits, selected, total, portableReader, openReader } = plan;
  const steps = plan.steps.map(({ type, skipIndex, keys, after }) => ({
    kind: type,
    name: skipIndex?.name,
    keys,
    partCount: after.parts,
    granuleCount: after.granules,
  }));
  const counts = {
    partCount: selected.parts,
    granuleCount: selected.granules,
    totalPartCount: total.parts,
    totalGranuleCount: total.granules,
  };
  return {
    splits,
    rowCount: selected.rows,
    report: { database, table: name, steps, ...counts },
    portableReader,
    openReader,
    release,
  };
}

/** `onRelease` is called once, when the scan is released or if it cannot be made. */
export async function scanTable(
  table: Table,
  name: QualifiedName,
  request: ScanRequest,
  context: StatementContext,
  onRelease: () => void,
): Promise<Scan> {
  const { settings } = context;
  let release = onRelease;
  try {
    if (request.final && table.schema.engine === 'MergeTree')
      throw new MergeTreeError('ILLEGAL_FINAL', 'FINAL needs a table whose engine merges rows');
    if (request.final) throw notSupported('FINAL');
    const snapshot = await table.snapshot();
    release = () => {
      snapshot.release();
      onRelease();
    };
    // In another zone, `toDate(time)` in the query is not the `toDate(time)` of the key.
    const condition = context.timeZone === context.instance.timeZone ? request.condition : where.unknown;
    const plan = await snapshot.plan(condition, {
      batchRows: request.batchRows,
      splitCount: request.splitCount,
      useSkipIndexes: settings.use_skip_indexes,
      ignoredSkipIndexes: listedNames(settings.ignore_data_skipping_indices),
    });
    enforceIndexUse(plan, settings, name);
    return scanOf(plan, name, release);
  } catch (error) {
    release();
    throw error;
  }
}
