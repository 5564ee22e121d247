import { MergeTreeError, notSupported, spellingHint } from '@mt/bytes';
import type { TableSource } from '@mt/query';
import type { StatementContext } from '../context/statement-context.js';
import type { TableFunctionCall } from '../interfaces/table-function.js';
import { checkedSource } from '../plugins/checked.js';
import { callView } from '../views/view-functions.js';
import { guardFunction } from './guard.js';

/** ClickHouse's other table functions. */
const OTHER_FUNCTIONS =
  /^(remote(Secure)?|mysql|postgresql|mongodb|redis|sqlite|jdbc|odbc|hdfs|azureBlobStorage|iceberg|deltaLake|hudi|executable|\w+Cluster)$/;

export async function callTableFunction(tableCall: TableFunctionCall, context: StatementContext): Promise<TableSource> {
  const { call } = tableCall;
  const { plugins } = context.instance;
  const found = plugins.findTableFunction(call.name);
  if (found) guardFunction(found.name, 'READ', context);
  if (found) return checkedSource(await found.source(tableCall), `the table function ${found.name}`);
  const source = await callView(call, context);
  if (source) return source;
  if (OTHER_FUNCTIONS.test(call.name)) throw notSupported(`The table function ${call.name}`);
  const hint = spellingHint(
    call.name,
    plugins.all('tableFunctions').map(({ name }) => name),
  );
  throw new MergeTreeError('UNKNOWN_FUNCTION', `Unknown table function ${call.name}${hint}`);
}
