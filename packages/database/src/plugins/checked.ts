// Holds what a plug-in gives to its contract. Plug-ins are often plain JavaScript, where no compiler has done that.

import type { AggregateDefinition } from '@mt/aggregates';
import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { Format, InputBlock } from '@mt/formats';
import type { ScalarFunction } from '@mt/functions';
import type { TableSource } from '@mt/query';
import { checkBlock, checkedColumn } from '../columns/check-shape.js';
import type { OpenTable } from '../interfaces/table.js';

export function checkedTable(table: OpenTable, engineName: string): OpenTable {
  if (Array.isArray(table?.columns) && typeof table.source === 'function') return table;
  const hint = 'read' in Object(table) ? '. An engine whose tables have `read` goes through `simpleEngine`' : '';
  throw new MergeTreeError(
    'BAD_ARGUMENTS',
    `\`open\` of the engine ${engineName} must give an object with \`columns\` and \`source\`${hint}`,
  );
}

export function checkedSource(source: TableSource, owner: string): TableSource {
  if (['view', 'union', 'restricted'].includes(source?.kind)) return source;
  if (source?.kind === 'relation' && Array.isArray(source.relation?.columns)) return source;
  throw new MergeTreeError(
    'BAD_ARGUMENTS',
    `\`source\` of ${owner} must give { kind: 'relation', relation }, where the relation has \`columns\` and \`scan\``,
  );
}

export function checkedFunction(given: ScalarFunction): ScalarFunction {
  const what = `The result of ${given.name}`;
  return {
    ...given,
    bind(...call) {
      const bound = given.bind(...call);
      return {
        ...bound,
        monotonicity: bound.monotonicity?.bind(bound),
        execute: (columns, rowCount, arena) =>
          checkedColumn(bound.execute(columns, rowCount, arena), bound.type, rowCount, what),
      };
    },
  };
}

export function checkedAggregate(given: AggregateDefinition): AggregateDefinition {
  return {
    ...given,
    bind(call) {
      const bound = given.bind(call);
      return {
        ...bound,
        create: (arena) => bound.create(arena),
        writeState: (writer, partial) => bound.writeState(writer, partial),
        readState: (reader) => bound.readState(reader),
        finish(partial, arena) {
          checkedColumn(partial, bound.partialType, partial?.length, `The partial result of ${given.name}`);
          const result = bound.finish(partial, arena);
          return checkedColumn(result, bound.resultType, partial.length, `The result of ${given.name}`);
        },
      };
    },
  };
}

export function checkedFormat(given: Format): Format {
  async function* checked(blocks: AsyncIterable<InputBlock>, fields: readonly Field[]): AsyncGenerator<InputBlock> {
    for await (const block of blocks) {
      checkBlock(block, fields, `the format ${given.name}`);
      yield block;
    }
  }
  const read = given.read?.bind(given);
  const infer = given.infer?.bind(given);
  return {
    ...given,
    writer: given.writer?.bind(given),
    read: read && ((source, options) => checked(read(source, options), options.fields)),
    infer:
      infer &&
      (async (source, inputOptions) => {
        const inference = await infer(source, inputOptions);
        return { ...inference, read: (options) => checked(inference.read(options), options.fields) };
      }),
  };
}

/**
 * Has `write` take the items. It fails if `write` resolves before their end, or in spite of their failure, as the
 * statement would then be reported as done with rows missing. `undo` is given what such a `write` gave.
 */
export async function writeWhole<Item, Outcome>(
  items: AsyncIterable<Item> | Iterable<Item>,
  writer: string,
  write: (items: AsyncIterable<Item>) => Outcome | Promise<Outcome>,
  undo?: (outcome: Outcome) => Promise<unknown>,
): Promise<Outcome> {
  let hasEnded = false;
  const failures: unknown[] = [];
  async function* watched(): AsyncGenerator<Item> {
    try {
      yield* items;
      hasEnded = true;
    } catch (error) {
      failures.push(error);
      throw error;
    }
  }
  const outcome = await write(watched());
  if (hasEnded) return outcome;
  await undo?.(outcome);
  throw failures[0] ?? new MergeTreeError('BAD_ARGUMENTS', `${writer} finished before it had read all of the rows`);
}
