import { encodeLatin1 } from '@mt/bytes';
import { containsType, isSemiStructured, isStringLike, parseType, textFormatter, unwrapType } from '@mt/columns';
import { findSyntax, mapSyntax, type QualifiedName, qualifyTables, type TableContext } from '@mt/database';
import { type AlterCommand, call, type Expression, formatAlterCommand, literal } from '@mt/sql';
import type { Mutation } from '@mt/table';
import type { Design } from '../definition/design.js';
import { compileMutation } from './mutation-steps.js';
import { selectedParts } from './part-selection.js';

function parameterAsCast(name: string, typeName: string, context: TableContext): Expression {
  const type = parseType(typeName);
  const value = context.parameter(name, type);
  const isText = value instanceof Uint8Array && isStringLike(unwrapType(type));
  const text = value === null || isText ? value : encodeLatin1(textFormatter(type, context.timeZone)(value));
  return call('CAST', literal(text as Uint8Array | null), literal(typeName));
}

/** The text of a Variant, a Dynamic or a JSON does not tell the types within it: 5 and '5' read the same. */
export function losesTypesAsText(commands: readonly AlterCommand[]): boolean {
  const parameters = findSyntax(
    commands,
    (node) => node.kind === 'parameter' && containsType(parseType(node.type), isSemiStructured),
  );
  return parameters.length > 0;
}

/** The command as it will mean the same in any session: with its parameters' values, its tables' databases and its partition's ID. */
async function selfContained(command: AlterCommand, design: Design, context: TableContext): Promise<AlterCommand> {
  // ClickHouse reads the stored commands too, and knows no mutation for a change of key. This one rewrites as much.
  if (command.kind === 'modifyOrderBy') return { kind: 'applyDeletedMask' };
  const bound = mapSyntax(command, (node) =>
    node.kind === 'parameter' ? { ...parameterAsCast(node.name, node.type, context), alias: node.alias } : undefined,
  );
  const mayNameTables =
    findSyntax(bound, (node) => node.kind === 'call' && /in$/i.test(node.name) && node.args[1]?.kind === 'identifier')
      .length > 0;
  const tableNames = mayNameTables ? (await context.tables.list(context.database)).map(({ name }) => name.name) : [];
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
  context: TableContext,
): Promise<Mutation> {
  const plan = await compileMutation(commands, design, name, context);
  const stored = await Promise.all(commands.map((command) => selfContained(command, design, context)));
  return { plan, schema: design.schema, text: stored.map((command) => `(${formatAlterCommand(command)})`).join(', ') };
}
