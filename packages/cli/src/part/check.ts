import { join, relative } from 'node:path';
import { CorruptDataError, MergeTreeError } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { findParts } from '@mt/engines/merge-tree';
import { checkPart, openPart, surveyPart } from '@mt/part';
import type { TableSchema } from '@mt/table';
import { surveyOptionsOf } from '@mt/table/internal';
import type { Application } from '../application.js';
import { Flags } from '../flags.js';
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

interface Verdict {
  readonly path: string;
  /** Without the table's definition, the sort order and the indexes' entries are not proved. */
  readonly hasDefinition: boolean;
  readonly damage: readonly string[];
  /** Absent if the damage keeps even that from being known. */
  readonly unreadable?: readonly LossReport[];
}

function nothingIfDamaged(error: unknown): undefined {
  if (error instanceof CorruptDataError) return undefined;
  throw error;
}

async function unreadableRows(path: string, schema: TableSchema | undefined): Promise<LossReport[]> {
  const survey = await surveyPart(localFolder(path), { ...(schema && surveyOptionsOf(schema)), repairBudgetMs: 0 });
  const { losses } = await survey.findLosses(keysOf(schema, path, survey.fields));
  return losses.map((loss) => reportLoss(loss, schema));
}

async function verdictOn(path: string, schema: TableSchema | undefined): Promise<Verdict> {
  const folder = localFolder(path);
  const fields = (await openPart(folder).catch(nothingIfDamaged))?.fields ?? [];
  const damage = (await checkPart(folder, keysOf(schema, path, fields))).map(({ message }) => message);
  const unreadable = damage.length > 0 ? await unreadableRows(path, schema).catch(nothingIfDamaged) : [];
  return { path, hasDefinition: schema !== undefined, damage, unreadable };
}

function linesOf({ path, damage, unreadable }: Verdict): string[] {
  if (damage.length === 0) return [];
  const touched = unreadable?.map((loss) => `It touches ${lossText(loss)}`) ?? ['Which rows it touches cannot be told'];
  const advice = touched.length === 0 ? ['No rows are touched: mergetree part salvage rebuilds the rest'] : touched;
  return [
    `${relative('', path) || '.'} is damaged`,
    ...[...damage, ...advice].map((line) => `  ${line.replaceAll(`${path}/`, '')}`),
  ];
}

export async function check(args: readonly string[], application: Application): Promise<number> {
  const flags = new Flags(args, COMMON_FLAGS);
  const root = await pathArgument(flags);
  const paths = (await findParts(localFolder(root))).map((path) => join(root, path));
  if (paths.length === 0) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no part at ${root}`);
  const schemaOf = schemaFinder(flags.text('schema'), application);
  const verdicts: Verdict[] = [];
  for (const path of paths) {
    // One definition that cannot be read must not keep the files of any part from being checked.
    const schema = await schemaOf(path).catch((error) => {
      if (flags.text('schema') !== undefined || !(error instanceof MergeTreeError)) throw error;
      return undefined;
    });
    verdicts.push(await verdictOn(path, schema));
    if (!flags.isOn('json')) printLines(linesOf(verdicts[verdicts.length - 1]));
  }
  const damagedCount = verdicts.filter(({ damage }) => damage.length > 0).length;
  const undefinedCount = verdicts.filter(({ hasDefinition }) => !hasDefinition).length;
  const caveat =
    undefinedCount > 0 ? `. The keys of ${undefinedCount} were not proved, for lack of a definition (--schema)` : '';
  if (flags.isOn('json')) printJson({ damagedCount, parts: verdicts });
  else
    printLines([
      `${verdicts.length} ${verdicts.length === 1 ? 'part' : 'parts'} checked, ${damagedCount} damaged${caveat}`,
    ]);
  return damagedCount > 0 ? 1 : 0;
}
