import { encodeLatin1 } from '@mt/bytes';
import { parseType, textFormatter, unwrapType } from '@mt/columns';
import type { AlterCommand, Expression } from '@mt/sql';
import { call, formatAlterCommand, literal } from '@mt/sql/internal';
import type { Mutation } from '@mt/table';
import type { StatementContext } from '../statement-context.js';
import type { Design } from '../tables/merge-tree/design.js';
import { selectedParts } from '../tables/merge-tree/partition.js';
import { qualifyTables } from '../tables/stored-query.js';
import { findSyntax, mapSyntax } from '../tables/syntax.js';
import type { QualifiedName } from '../tables/table-engine.js';
import { compileMutation } from './mutation-steps.js';

function parameterAsCast(name: string, typeName: string, context: StatementContext): Expression {
  const type = parseType(typeName);
  const value = context.parameter(name, type);
  const isText = value instanceof Uint8Array && unwrapType(type).kind.endsWith('String');
  const text = value === null || isText ? value : encodeLatin1(textFormatter(type, context.timeZone)(value));
  return call('CAST', literal(text as Uint8Array | null), literal(typeName));
}

/** The command as it will mean the same in any session: with its parameters' values, its tables' databases and its partition's ID. */
async function selfContained(command: AlterCommand, design: Design, context: StatementContext): Promise<AlterCommand> {
  // ClickHouse reads the stored commands too, and knows no mutation for a change of key. This one rewrites as much.
  if (command.kind === 'modifyOrderBy') return { kind: 'applyDeletedMask' };
  const bound = mapSyntax(command, (node) =>
    node.kind === 'parameter' ? { ...parameterAsCast(node.name, node.type, context), alias: node.alias } : undefined,
  );
  const mayNameTables =
    findSyntax(bound, (node) => node.kind === 'call' && /in$/i.test(node.name) && node.args[1]?.kind === 'identifier')
      .length > 0;
  const tableNames = mayNameTables
    ? (await context.instance.catalog.tables(context.database)).map(({ name }) => name.name)
    : [];
  const qualified = qualifyTables(bound, context.database, tableNames);
  if (!('partition' in qualified) || !qualified.partition) return qualified;
  const isComputed =
    findSyntax(
      qualified.partition,
      (node) => node.kind === 'subquery' || (node.kind === 'call' && node.name !== 'tuple'),
    ).length > 0;
  if (!isComputed && qualified.partition.kind !== 'all') return qualified;
  const { partitionId } = await selectedParts(qualified.partition, design.schema, context);
  return {
    ...qualified,
    partition: partitionId === undefined ? undefined : { kind: 'id', expression: literal(partitionId) },
  } as AlterCommand;
}

export async function mutationOf(
  commands: readonly AlterCommand[],
  design: Design,
  name: QualifiedName,
  context: StatementContext,
): Promise<Mutation> {
  const plan = await compileMutation(commands, design, name, context);
  const stored = await Promise.all(commands.map((command) => selfContained(command, design, context)));
  return { plan, schema: design.schema, text: stored.map((command) => `(${formatAlterCommand(command)})`).join(', ') };
}
