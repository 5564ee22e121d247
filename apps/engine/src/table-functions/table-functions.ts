import { MergeTreeError, notSupported } from '@mt/bytes';
import { spellingHint } from '@mt/bytes/internal';
import type { TableSource } from '@mt/query';
import { findDictionary } from '../lookups/dictionary.js';
import { textOf } from '../tables/engine-clause.js';
import { merge } from '../tables/merge.js';
import { format, nullTable, outsideFiles } from './files.js';
import { mergeTreeParts } from './parts.js';
import { mergeTreeIndex } from './primary-index.js';
import { generateRandom } from './random.js';
import { generateSeries, numbers, zeros } from './sequences.js';
import { checkArgumentCount, type TableFunction, type TableFunctionCall } from './table-function.js';
import { values } from './values.js';
import { callView, view } from './views.js';

const dictionary: TableFunction = async ({ call, context }) => {
  checkArgumentCount(call, 1, 1);
  return (await findDictionary(await textOf(call.args[0], context), context)).source(context);
};

const TABLE_FUNCTIONS = new Map<string, TableFunction>([
  ['numbers', numbers],
  ['numbers_mt', numbers],
  ['zeros', zeros],
  ['zeros_mt', zeros],
  ['generate_series', generateSeries],
  ['generateseries', generateSeries],
  ['values', values],
  ['file', outsideFiles],
  ['url', outsideFiles],
  ['s3', outsideFiles],
  ['generaterandom', generateRandom],
  ['mergetreeindex', mergeTreeIndex],
  ['format', format],
  ['null', nullTable],
  ['view', view],
  ['merge', merge],
  ['dictionary', dictionary],
  ['mergetreeparts', mergeTreeParts],
]);

const LATER =
  /^(remote(Secure)?|cluster(AllReplicas)?|mysql|postgresql|mongodb|redis|sqlite|jdbc|odbc|hdfs|azureBlobStorage|iceberg|deltaLake|hudi|executable|\w+Cluster)$/;

export async function callTableFunction(tableCall: TableFunctionCall): Promise<TableSource> {
  const { call, context } = tableCall;
  const source = await (TABLE_FUNCTIONS.get(call.name.toLowerCase())?.(tableCall) ?? callView(call, context));
  if (source) return source;
  if (LATER.test(call.name)) throw notSupported(`The table function ${call.name}`);
  const hint = spellingHint(call.name, TABLE_FUNCTIONS.keys());
  throw new MergeTreeError('UNKNOWN_FUNCTION', `Unknown table function ${call.name}${hint}`);
}
