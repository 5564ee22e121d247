import { randomUUID } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { localFolder, realPath } from '@mt/bytes/node';
import { type SalvageReport, type SurveyOptions, surveyPart } from '@mt/part';
import { surveyOptionsOf } from '@mt/table/internal';
import type { Application } from '../application.js';
import { Flags } from '../flags.js';
import { safeForTerminal } from '../terminal/print.js';
import { UsageError } from '../usage-error.js';
import {
  COMMON_FLAGS,
  keysOf,
  type LossReport,
  lossText,
  pathArgument,
  printJson,
  printLines,
  reportLoss,
  schemaFinder,
} from './common.js';

const FLAGS = {
  ...COMMON_FLAGS,
  to: {},
  allow_loss: { isSwitch: true },
  drop_columns: {},
  repair_seconds: {},
} as const;

/** A terminal gets one line that is drawn again, and a log a line every few seconds. */
function progressPrinter(): { show: NonNullable<SurveyOptions['onProgress']>; clear(): void } {
  const { stderr } = process;
  let shownAt = performance.now();
  const clear = (): void => void (stderr.isTTY && stderr.write('\r\x1b[K'));
  function show({ task, share }: { task: string; share: number }): void {
    if (performance.now() - shownAt < (stderr.isTTY ? 100 : 5000)) return;
    shownAt = performance.now();
    clear();
    stderr.write(`${safeForTerminal(task)}: ${Math.floor(share * 100)}%${stderr.isTTY ? '' : '\n'}`);
  }
  return { show, clear };
}

async function freeTarget(given: string | undefined, source: string): Promise<string> {
  if (given === undefined) throw new UsageError('salvage needs --to DIR');
  const target = realPath(resolve(given)) ?? resolve(given);
  if (`${target}/`.startsWith(`${await realpath(source)}/`)) throw new UsageError('--to must lie outside the part');
  const folder = localFolder(target);
  const status = await folder.status('');
  if (status && (status.kind !== 'folder' || (await folder.list()).length > 0))
    throw new MergeTreeError('DIRECTORY_ALREADY_EXISTS', `${given} is there already, and is not an empty folder`);
  return target;
}

function linesOf(
  { rowCount, notes, isWritten }: SalvageReport,
  losses: readonly LossReport[],
  target: string,
): string[] {
  const lostRows = losses.reduce((total, { firstRow, lastRow }) => total + lastRow - firstRow + 1, 0);
  const way = lostRows < rowCount ? '--allow-loss keeps the others' : '--drop-columns leaves the damaged columns out';
  const outcome = isWritten
    ? `Wrote ${rowCount - lostRows} of ${rowCount} rows to ${target}`
    : `Wrote nothing, as ${lostRows} of ${rowCount} rows are lost${rowCount > 0 ? `; ${way}` : ''}`;
  return [...notes, ...losses.flatMap((loss) => [`Lost ${lossText(loss)}`, `  ${loss.cause}`]), outcome];
}

export async function salvage(args: readonly string[], application: Application): Promise<number> {
  const flags = new Flags(args, FLAGS);
  const source = await pathArgument(flags);
  const target = await freeTarget(flags.text('to'), source);
  const schema = await schemaFinder(flags.text('schema'), application)(source);
  if (!schema)
    throw new UsageError(
      `Cannot find the table of ${source}, whose keys are needed. Give its CREATE TABLE with --schema FILE`,
    );
  const seconds = flags.number('repair_seconds');
  const progress = progressPrinter();
  const survey = await surveyPart(localFolder(source), {
    ...surveyOptionsOf(schema),
    dropColumns: flags
      .text('drop_columns')
      ?.split(',')
      .map((name) => name.trim()),
    repairBudgetMs: seconds === undefined ? undefined : seconds * 1000,
    onProgress: progress.show,
  });
  const keys = keysOf(schema, source, survey.fields);
  const lacksKey =
    (schema.sortingKey && !keys.sortingKey) ||
    (schema.partitionKey?.fields.length && !schema.hasDatedPartNames && !keys.partition);
  if (lacksKey)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `${source} lacks a column of the table's keys, or has it with another type`,
    );
  // ClickHouse would attach a half-written part, so it gets its name last.
  const parent = localFolder(dirname(target));
  const draft = `tmp_salvage_${randomUUID()}`;
  const report = await survey
    .salvage(localFolder(join(dirname(target), draft)), { ...keys, allowLoss: flags.isOn('allow_loss') })
    .finally(progress.clear);
  if (report.isWritten) await parent.rename(draft, basename(target)).then(() => parent.sync());
  const losses = report.losses.map((loss) => reportLoss(loss, schema));
  if (flags.isOn('json')) printJson({ ...report, losses });
  else printLines(linesOf(report, losses, flags.text('to') as string));
  return report.isWritten ? 0 : 1;
}
