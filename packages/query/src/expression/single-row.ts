// A correlated subquery that stands for a value must give at most one row, for each row that asks for the value.
import { decodeUtf8, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Column, truthMask, types } from '@mt/columns';
import type { BoundFunction } from '@mt/functions';
import { type Call, type Constant, compound, constant, type Expression } from './expression.js';

/** No SQL can name it. */
export const SINGLE_ROW = '\0singleRow';

export function manyRowsError(place: string): MergeTreeError {
  const message = `A subquery used as a value gave more than one row${place}`;
  return new MergeTreeError('INCORRECT_RESULT_OF_SCALAR_SUBQUERY', message);
}

/** Gives `hasRow`, and fails where `hasMany`. Both are UInt8. */
export function singleRow(hasRow: Expression, hasMany: Expression, place: string): Call {
  const args = [hasRow, hasMany, constant(encodeUtf8(place), types.String)];
  return compound({ kind: 'call', name: SINGLE_ROW, args, type: types.UInt8, dependsOn: 'arguments', canThrow: true });
}

export function bindSingleRow({ type, args }: Call): BoundFunction {
  const place = decodeUtf8((args[2] as Constant).value as Uint8Array);
  return {
    type,
    dependsOn: 'arguments',
    canThrow: true,
    execute([hasRow, hasMany], _, arena): Column {
      if (truthMask(hasMany, types.UInt8, arena).includes(1)) throw manyRowsError(place);
      return hasRow;
    },
  };
}
