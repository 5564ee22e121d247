// The functions that need to know of parts or of SQL.

import { decodeUtf8, encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  columnFromValues,
  columnValues,
  type DataType,
  isNullable,
  nullableType,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Argument, BoundFunction, ScalarFunction } from '@mt/functions';
import { partitionId } from '@mt/part';
import { formatStatement, parseStatement } from '@mt/sql';

function textByRow(args: readonly Argument[], type: DataType, of: (row: Value[]) => string | null): BoundFunction {
  return {
    type,
    dependsOn: 'arguments',
    canThrow: true,
    execute(columns, rowCount) {
      const values = args.map((argument, place) => columnValues(columns[place], argument.type));
      const texts = Array.from({ length: rowCount }, (_, row) => of(values.map((column) => column[row])));
      return columnFromValues(
        type,
        texts.map((text) => (text === null ? null : encodeUtf8(text))),
      );
    },
  };
}

const partitionIdFunction: ScalarFunction = {
  name: 'partitionId',
  aliases: ['partitionID'],
  description: 'The ID of the partition whose key has these values.',
  bind(args) {
    if (args.length === 0) throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'partitionId needs a value');
    const keyTypes = args.map(({ type }) => unwrapType(type));
    const type = args.some((argument) => isNullable(argument.type)) ? nullableType(types.String) : types.String;
    return textByRow(args, type, (row) => (row.includes(null) ? null : partitionId(keyTypes, row)));
  },
};

function queryFormatter(oneLine: boolean, isLenient: boolean): ScalarFunction {
  const name = `formatQuery${oneLine ? 'SingleLine' : ''}${isLenient ? 'OrNull' : ''}`;
  function format([text]: Value[]): string | null {
    try {
      return text === null ? null : formatStatement(parseStatement(decodeUtf8(text as Uint8Array)), { oneLine });
    } catch (error) {
      if (isLenient && error instanceof MergeTreeError && error.name === 'SYNTAX_ERROR') return null;
      throw error;
    }
  }
  return {
    name,
    description: `A statement laid out ${oneLine ? 'on one line' : 'in lines'}${isLenient ? ', or NULL if it cannot be parsed' : ''}.`,
    bind(args) {
      if (args.length !== 1) throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `${name} takes one argument`);
      if (unwrapType(args[0].type).kind !== 'String')
        throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `${name} takes a String, not ${args[0].type.name}`);
      return textByRow(args, isLenient || isNullable(args[0].type) ? nullableType(types.String) : types.String, format);
    },
  };
}

export const statementFunctions: readonly ScalarFunction[] = [
  partitionIdFunction,
  ...[false, true].flatMap((oneLine) => [false, true].map((isLenient) => queryFormatter(oneLine, isLenient))),
];
