// Checks the columns of a new table, and writes them as ClickHouse stores them.
import { aggregates } from '@mt/aggregates';
import { MergeTreeError, notSupported, withContext } from '@mt/bytes';
import {
  type ArrayType,
  arrayType,
  childTypes,
  type DataType,
  isFixed,
  type TupleType,
  timeZoneOf,
  unwrapType,
} from '@mt/columns';
import { normalizeColumnCodec } from '@mt/part';
import { evaluateConstant } from '@mt/query';
import { type Call, type ColumnDefinition, formatExpression, parseExpression } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns, type TableColumn } from './columns.js';

export function codecText(codecs: readonly Call[]): string {
  return codecs
    .map(({ name, args }) => (args.length > 0 ? `${name}(${args.map(formatExpression).join(', ')})` : name))
    .join(', ');
}

function parseCodecs(text: string): Call[] {
  const { args } = parseExpression(text) as Call;
  return args.map((codec) =>
    codec.kind === 'call' ? codec : { kind: 'call', name: formatExpression(codec), args: [] },
  );
}

function checkType(type: DataType, context: StatementContext): void {
  if (type.kind === 'Unsupported') throw notSupported(`The type ${type.name}`);
  if (type.kind === 'Nothing' || type.kind === 'Interval')
    throw new MergeTreeError('DATA_TYPE_CANNOT_BE_USED_IN_TABLES', `A table cannot hold ${type.name}`);
  const inner = unwrapType(type);
  const isNarrow = isFixed(inner) && inner.kind !== 'FixedString' && inner.kind !== 'UUID' && inner.kind !== 'IPv6';
  if (type.kind === 'LowCardinality' && isNarrow && !context.settings.allow_suspicious_low_cardinality_types) {
    throw new MergeTreeError(
      'SUSPICIOUS_TYPE_FOR_LOW_CARDINALITY',
      `${type.name} would only be slower. Set allow_suspicious_low_cardinality_types to have it`,
    );
  }
  if (type.kind === 'AggregateFunction') aggregates.forState(type);
  timeZoneOf(type, 'UTC');
  for (const child of childTypes(type)) checkType(child, context);
}

/** `n Nested(x T, y U)` is stored as the arrays `n.x` and `n.y`. */
function flattenNested(column: TableColumn, context: StatementContext): TableColumn[] {
  if (!column.type.name.startsWith('Nested(') || !context.settings.flatten_nested) return [column];
  const { elements, names = [] } = (column.type as ArrayType).item as TupleType;
  return elements.map((element, index) => ({
    ...column,
    name: `${column.name}.${names[index]}`,
    type: arrayType(element),
  }));
}

function normalizeColumn(
  { name, type: given, definition, failure, expression }: TableColumn,
  context: StatementContext,
): ColumnDefinition {
  if (failure) throw failure;
  if (definition.statistics) throw notSupported('STATISTICS');
  checkType(given, context);
  if (definition.codecs && definition.default?.kind === 'alias')
    throw new MergeTreeError('BAD_ARGUMENTS', 'An ALIAS is not stored, so it cannot have a codec');
  // A constant that does not convert would fail every insert that needs it.
  if (expression?.kind === 'conversion' && expression.args[0].kind === 'constant')
    evaluateConstant(expression, context.environment);
  const type = given.kind === 'AggregateFunction' ? aggregates.forState(given).stateType : given;
  const allowSuspicious = context.settings.allow_suspicious_codecs;
  const codecs =
    definition.codecs && parseCodecs(normalizeColumnCodec(codecText(definition.codecs), type, { allowSuspicious }));
  return { ...definition, name, type: type.name, nullable: undefined, codecs };
}

/** Those among `settled` were in the table already, and stay as they are. */
export async function normalizeColumns(
  definitions: readonly ColumnDefinition[],
  context: StatementContext,
  settled: readonly ColumnDefinition[] = [],
): Promise<ColumnDefinition[]> {
  if (definitions.length === 0) throw new MergeTreeError('INCORRECT_QUERY', 'A table needs columns');
  // The members of a Nested are made first, as other columns' defaults may name them.
  const isNested = ({ type }: ColumnDefinition): boolean => type?.startsWith('Nested(') ?? false;
  const flat: ColumnDefinition[] = [];
  for (const definition of definitions) {
    const members =
      isNested(definition) && !settled.includes(definition)
        ? flattenNested((await analyzeColumns([{ ...definition, default: undefined }], context))[0], context)
        : undefined;
    flat.push(...(members?.map(({ name, type }) => ({ ...definition, name, type: type.name })) ?? [definition]));
  }
  const repeated = flat.find(({ name }, index) => flat.findIndex((other) => other.name === name) !== index);
  if (repeated) throw new MergeTreeError('ILLEGAL_COLUMN', `The column ${repeated.name} is declared twice`);
  return (await analyzeColumns(flat, context)).map((column) => {
    try {
      return settled.includes(column.definition) && !column.failure
        ? column.definition
        : normalizeColumn(column, context);
    } catch (error) {
      throw withContext(error, `The column ${column.name}`);
    }
  });
}
