// The rows of `INSERT … VALUES`. Finer digits are cut, and unlike in ClickHouse a value out of range is an error.

import { MergeTreeError, withContext, yieldIfDue } from '@mt/bytes';
import {
  containsType,
  type DataType,
  defaultValue,
  type Field,
  isNullable,
  isSemiStructured,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { analyzeConstant } from '@mt/query';
import { call, parseValues, type Expression as Syntax } from '@mt/sql';
import type { TableContext } from '../interfaces/context.js';
import { computedValue } from './computed-values.js';
import { inPairs, literalReader, typedItems } from './literals.js';
import { ObjectLiterals } from './object-literals.js';
import { BLOCK_ROWS, RowGatherer } from './row-blocks.js';

function isDefaultKeyword(node: Syntax): boolean {
  return node.kind === 'identifier' && node.parts.join('.').toUpperCase() === 'DEFAULT';
}

/** As data, `(1)` is a tuple of one element, where as an expression it is only a number. */
function withSingleTuples(node: Syntax, declared: DataType): Syntax {
  const type = unwrapType(declared);
  const isTuple = node.kind === 'call' && node.name === 'tuple';
  if (type.kind === 'Tuple' && type.elements.length === 1 && node.parenthesized && !isTuple)
    return call('tuple', { ...node, parenthesized: false });
  if (node.kind !== 'call') return node;
  if (type.kind === 'Array' && node.name === 'array')
    return { ...node, args: node.args.map((item) => withSingleTuples(item, type.item)) };
  return isTuple && type.kind === 'Tuple' && type.elements.length === node.args.length
    ? { ...node, args: node.args.map((element, place) => withSingleTuples(element, type.elements[place])) }
    : node;
}

/** Item by item, since `[0.1, 1 + 1]` as one expression is an array of floats, which have lost digits of the literal. */
async function evaluateItems(node: Syntax, type: DataType, context: TableContext): Promise<Value | undefined> {
  const goesByItem = containsType(
    type,
    (inner) => isSemiStructured(inner) || ['Decimal', 'Integer', 'DateTime64'].includes(inner.kind),
  );
  const items = goesByItem ? typedItems(node, type) : undefined;
  if (!items) return undefined;
  const values: Value[] = [];
  for (const [item, itemType] of items) {
    const literal = literalReader(itemType, context)(item);
    const value = literal === undefined ? await evaluate(item, itemType, context) : literal;
    values.push(value === undefined ? defaultValue(itemType) : value);
  }
  return type.kind === 'Map' ? inPairs(values) : values;
}

/** Gives `undefined` where the default is meant. */
async function evaluate(node: Syntax, type: DataType, context: TableContext): Promise<Value | undefined> {
  if (isDefaultKeyword(node)) return undefined;
  const whole = withSingleTuples(node, type);
  const items = await evaluateItems(whole, type, context);
  if (items) return items;
  const found = await analyzeConstant(whole, context);
  if (found.value === null && !isNullable(type) && context.settings.input_format_null_as_default) return undefined;
  return computedValue(found.value, found.type, type, context);
}

export async function* blocksFromValues(
  text: string,
  fields: readonly Field[],
  statement: TableContext,
): AsyncGenerator<InputBlock> {
  const context = statement.forStoredQuery(statement.database, text);
  const readers = fields.map(({ type }) => literalReader(type, context));
  const gatherer = new RowGatherer(fields);
  const objects = new Map(fields.map((field) => [field, ObjectLiterals.of(field, context)]));
  const fillers = fields.map(({ type }) => defaultValue(type));
  let rowNumber = 0;
  function takeBlocks(): InputBlock[] {
    return gatherer.take().map((block) => ({
      ...block,
      columns: block.columns.map(
        (column, place) => objects.get(block.fields[place])?.fill(column, rowNumber - block.rowCount) ?? column,
      ),
    }));
  }
  for (const nodes of parseValues(text)) {
    rowNumber++;
    if (nodes.length !== fields.length)
      throw new MergeTreeError(
        'SYNTAX_ERROR',
        `Row ${rowNumber} of VALUES has ${nodes.length} values for ${fields.length} columns`,
      );
    const row: (Value | undefined)[] = [];
    try {
      for (const [place, node] of nodes.entries()) {
        const isDeferred = objects.get(fields[place])?.take(node, (rowNumber - 1) % BLOCK_ROWS);
        const literal = isDeferred ? fillers[place] : readers[place](node);
        row.push(literal === undefined ? await evaluate(node, fields[place].type, context) : literal);
      }
    } catch (error) {
      throw withContext(error, `Row ${rowNumber} of VALUES, column ${fields[row.length].name}`);
    }
    if (gatherer.add(row)) yield* takeBlocks();
    if (rowNumber % 1024 === 0) await yieldIfDue();
  }
  yield* takeBlocks();
}
