// Gives the rows of an INSERT the columns and values that they lack.

import { type AggregateCatalog, partialToStates } from '@mt/aggregates';
import { MergeTreeError } from '@mt/bytes';
import {
  type Block,
  type Column,
  castColumn,
  concatColumns,
  constantColumn,
  copyColumn,
  type Field,
  flatten,
  maskToRows,
  repeatValue,
  sequence,
  takeRows,
} from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { type Arena, withArena } from '@mt/kernels';
import { compile, convertInRange, type Environment, type Expression, type Program } from '@mt/query';
import type { TableColumn } from '../interfaces/column.js';
import type { TableContext } from '../interfaces/context.js';
import { defaultOf, definitionContext, isStored, plainField } from './columns.js';

/** The given values, but those of `defaults` in the rows that the mask picks. */
function patched(given: Column, defaults: Column, mask: Uint8Array, arena: Arena): Column {
  const rows = sequence(given.length, arena);
  for (const row of maskToRows(mask, arena)) rows[row] += given.length;
  return takeRows(concatColumns([given, defaults], arena), rows, arena);
}

/** The state of no rows, which is the default of an aggregate column. */
function emptyState({ type }: TableColumn, aggregates: AggregateCatalog, arena: Arena): Column | undefined {
  if (type.kind !== 'AggregateFunction') return undefined;
  const aggregate = aggregates.forState(type);
  return partialToStates(aggregate, aggregate.create(arena).partial(1, arena));
}

/** An `n.y` that is left out has as many default items as `n.x` has items. */
function likeSibling({ name, type }: TableColumn, block: Block, arena: Arena): Column | undefined {
  if (type.kind !== 'Array' || !name.includes('.')) return undefined;
  const prefix = name.slice(0, name.indexOf('.') + 1);
  const sibling =
    block.columns[block.fields.findIndex((field) => field.type.kind === 'Array' && field.name.startsWith(prefix))];
  const flat = sibling && flatten(sibling, arena);
  return flat?.kind === 'array'
    ? { ...flat, items: flatten(repeatValue(type.item, flat.items.length), arena) }
    : undefined;
}

/** Only a new row can be refused. One that was stored without the column must stay readable. */
function withoutWrapping(expression: Expression, environment: Environment): Expression {
  return expression.kind === 'conversion'
    ? convertInRange(expression.args[0], expression.type, environment)
    : expression;
}

export class Completer {
  readonly #columns: readonly TableColumn[];
  readonly #context: TableContext;
  readonly #programs = new Map<TableColumn, Program>();

  constructor(columns: readonly TableColumn[], context: TableContext) {
    this.#columns = columns;
    this.#context = context;
  }

  /** Gives every stored column, in the table's order. */
  complete(given: InputBlock): Block {
    const block = {
      ...given,
      columns: given.fields.map((field, place) => this.#upToDate(field, given.columns[place])),
    };
    const stored = this.#columns.filter(isStored);
    const known = new Map<string, Column>();
    const columns = stored.map((column) => this.#columnOf(column, block, known));
    return { rowCount: block.rowCount, fields: stored.map(plainField), columns };
  }

  /** Rows are read for the columns as they were when the statement began, and an ALTER may have come since. */
  #upToDate(field: Field, values: Column): Column {
    const type = this.#columns.find(({ name }) => name === field.name)?.type;
    if (!type) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${field.name} any more`);
    if (type.name === field.type.name) return values;
    const { timeZone } = this.#context;
    return withArena((arena) =>
      copyColumn(castColumn(values, field.type, type, arena, { timeZone, checksRange: true })),
    );
  }

  #columnOf(column: TableColumn, block: InputBlock, known: Map<string, Column>): Column {
    const given = block.columns[block.fields.findIndex(({ name }) => name === column.name)] as Column | undefined;
    const omitted = column.definition.default?.expression ? block.omitted?.get(column.name) : undefined;
    if (given && !omitted) return given;
    const made =
      known.get(column.name) ??
      withArena((arena) => {
        const defaults = this.#defaults(column, block, known, arena);
        return copyColumn(given && omitted ? patched(given, defaults, omitted, arena) : defaults);
      });
    known.set(column.name, made);
    return made;
  }

  #defaults(column: TableColumn, block: InputBlock, known: Map<string, Column>, arena: Arena): Column {
    if (!column.definition.default?.expression) {
      const state = emptyState(column, this.#context.services.library.aggregates, arena);
      return state
        ? constantColumn(state, block.rowCount)
        : (likeSibling(column, block, arena) ?? repeatValue(column.type, block.rowCount));
    }
    const { environment } = definitionContext(this.#context);
    const program =
      this.#programs.get(column) ?? compile([withoutWrapping(defaultOf(column), environment)], environment);
    this.#programs.set(column, program);
    const inputs = program.inputs.map((input) =>
      this.#columnOf(this.#columns.filter(({ name }) => name === input)[0], block, known),
    );
    return program.evaluate(inputs, block.rowCount, arena)[0];
  }
}
