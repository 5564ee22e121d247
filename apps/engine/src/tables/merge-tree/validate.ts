// What a new MergeTree table must meet. ClickHouse refuses to open a directory with a table that does not.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { containsType } from '@mt/columns';
import { type Expression, findNode } from '@mt/query';
import { createSkipIndex } from '@mt/skip';
import { type CreateTable, formatExpression, keyExpressions } from '@mt/sql';
import { changeSettings, settingValues } from '../../settings/settings.js';
import { TABLE_SETTINGS } from '../../settings/table-settings.js';
import type { MergeTreeSpec } from './spec.js';

export function refuseUnsupportedClauses({ storage, columns, projections }: CreateTable): void {
  const { engine } = storage;
  if (engine && engine.name !== 'MergeTree') throw notSupported(`Creating a table of the engine ${engine.name}`);
  if (engine && engine.args.length > 0) throw notSupported('Creating a table in the old engine syntax');
  const clauses = {
    TTL: storage.ttl.length > 0 || columns.some(({ ttl }) => ttl),
    'SAMPLE BY': storage.sampleBy,
    PROJECTION: projections.length > 0,
  };
  for (const [clause, isUsed] of Object.entries(clauses)) if (isUsed) throw notSupported(clause);
}

function checkDeterministic(expression: Expression, what: string): void {
  if (expression.kind === 'constant') throw new MergeTreeError('ILLEGAL_COLUMN', `${what} cannot be a constant`);
  const call = findNode(expression, (node) => node.kind === 'call' && node.dependsOn !== 'arguments');
  if (call)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `${what} cannot use ${call.key}, whose value changes from one call to the next`,
    );
}

function checkKey(key: readonly Expression[], what: string, allowsNull: boolean): void {
  for (const expression of key) {
    checkDeterministic(expression, what);
    if (containsType(expression.type, ({ kind }) => kind === 'AggregateFunction')) {
      throw new MergeTreeError('DATA_TYPE_CANNOT_BE_USED_IN_KEY', `${what} cannot hold ${expression.type.name}`);
    }
    if (!allowsNull && containsType(expression.type, ({ kind }) => kind === 'Nullable')) {
      throw new MergeTreeError(
        'ILLEGAL_COLUMN',
        `${what} has the type ${expression.type.name}. Set allow_nullable_key to have a key that can be NULL`,
      );
    }
  }
}

function checkPrimaryKey({ storage: { primaryKey, orderBy } }: CreateTable): void {
  if (!orderBy && !primaryKey)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      'A MergeTree table needs ORDER BY or PRIMARY KEY. For no order, write ORDER BY tuple()',
    );
  if (!orderBy || !primaryKey) return;
  const [primary, sorting] = [primaryKey, orderBy.expression].map((key) =>
    keyExpressions(key).map((node) => formatExpression({ ...node, parenthesized: false })),
  );
  if (primary.some((text, index) => text !== sorting[index]))
    throw new MergeTreeError('BAD_ARGUMENTS', 'The PRIMARY KEY must be a prefix of the ORDER BY key');
}

function checkIndexes({ indexes }: MergeTreeSpec): void {
  for (const [place, { name, expressions, typeName, args }] of indexes.entries()) {
    if (indexes.findIndex((other) => other.name === name) !== place)
      throw new MergeTreeError('ILLEGAL_COLUMN', `The index ${name} is declared twice`);
    for (const expression of expressions) checkDeterministic(expression, `The index ${name}`);
    if (
      !createSkipIndex(
        typeName,
        args,
        expressions.map(({ type }) => type),
      )
    )
      throw notSupported(`The index type ${typeName}`);
  }
}

export function validateTable(definition: CreateTable, spec: MergeTreeSpec): void {
  const settings = changeSettings(TABLE_SETTINGS, TABLE_SETTINGS.honoured, settingValues(definition.storage.settings));
  if (!(Number(settings.index_granularity) >= 1))
    throw new MergeTreeError('BAD_ARGUMENTS', 'index_granularity must be at least 1');
  checkPrimaryKey(definition);
  checkKey(spec.sortingKey, 'The sorting key', settings.allow_nullable_key === true);
  checkKey(spec.partitionKey, 'The partition key', settings.allow_nullable_key === true);
  checkIndexes(spec);
}
