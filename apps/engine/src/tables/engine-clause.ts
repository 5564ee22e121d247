// The ENGINE clause of a table without parts.
import { decodeUtf8, MergeTreeError, notSupported } from '@mt/bytes';
import { analyzeConstant } from '@mt/query/internal';
import type { Call, CreateTable, Expression } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import type { Definition } from './table-engine.js';

export const engineCall = ({ storage }: Definition): Call => storage.engine as Call;

export function withEngineArguments(definition: CreateTable, args: readonly Expression[]): CreateTable {
  return { ...definition, storage: { ...definition.storage, engine: { ...engineCall(definition), args } } };
}

interface Allowed {
  readonly argumentCounts?: readonly [least: number, most: number];
  readonly takesSetting?: (name: string) => boolean;
}

/** Refuses the clauses that only MergeTree has, and the arguments and settings that are not allowed. */
export function checkClauses(
  definition: Definition,
  { argumentCounts: [least, most] = [0, 0], takesSetting }: Allowed = {},
): void {
  const { storage, indexes, projections, columns } = definition;
  const { name, args } = engineCall(definition);
  if (args.length < least || args.length > most) {
    const count = most === 0 ? 'no' : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
    throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `The engine ${name} takes ${count} arguments`);
  }
  const clauses = {
    'ORDER BY': storage.orderBy,
    'PARTITION BY': storage.partitionBy,
    'PRIMARY KEY': storage.primaryKey,
    'SAMPLE BY': storage.sampleBy,
    TTL: storage.ttl.length > 0 || columns.some(({ ttl }) => ttl),
    INDEX: indexes.length > 0,
    PROJECTION: projections.length > 0,
  };
  for (const [clause, isUsed] of Object.entries(clauses))
    if (isUsed) throw new MergeTreeError('BAD_ARGUMENTS', `The engine ${name} takes no ${clause}`);
  const unknown = storage.settings.find((setting) => !takesSetting?.(setting.name));
  if (unknown) throw notSupported(`The setting ${unknown.name} of a ${name} table`);
}

/** A bare name stands for its own text. */
export async function textOf(node: Expression, context: StatementContext): Promise<string> {
  if (node.kind === 'identifier') return node.parts.join('.');
  const { value, type } = await analyzeConstant(node, context);
  if (value instanceof Uint8Array) return decodeUtf8(value);
  throw new MergeTreeError('BAD_ARGUMENTS', `An argument of type ${type.name} stands where a string must`);
}
