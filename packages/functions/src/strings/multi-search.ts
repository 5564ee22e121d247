// Looking for several needles at once.

import { minOf } from '@mt/bytes';
import type { Column, DataType } from '@mt/columns';
import { arrayType, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { arrayOf, BadValue, bindFormula, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { allHits, firstHit, type Hits } from '../vectors/hits.js';
import { bindAnyOf, haystack, positionsIn } from './search.js';
import type { TextMode } from './text.js';
import { TEXT_MODES } from './text.js';

const { UInt64 } = types;
const NEEDLES = arrayOf(TEXT);
const MAX_NEEDLES = 255;

/** Where each needle first occurs, from 1, or else 0. */
function positionsOf(mode: TextMode, text: string, needles: readonly string[]): number[] {
  const folded = mode.fold(text);
  return needles.map((needle) => {
    const found = folded.indexOf(mode.fold(needle));
    return found < 0 ? 0 : mode.units(folded.slice(0, found)).length + 1;
  });
}

function checkCount(needles: readonly unknown[]): void {
  if (needles.length > MAX_NEEDLES)
    throw new BadValue(`there may be ${MAX_NEEDLES} needles at most`, 'TOO_MANY_ARGUMENTS_FOR_FUNCTION');
}

/** `ofRow` is for needles that differ by row, and `ofBlock` for constant ones. */
function multiSearch(
  mode: TextMode,
  name: string,
  description: string,
  type: DataType,
  ofRow: (positions: number[]) => Result,
  ofBlock: (searches: Hits[], rowCount: number, arena: Arena) => Column,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const general = bindFormula(call, [TEXT, NEEDLES], type, (text, needles) => {
      checkCount(needles);
      return ofRow(positionsOf(mode, text, needles));
    });
    const needles = call.args[1].constant as Uint8Array[] | undefined;
    if (!needles || needles.length > MAX_NEEDLES) return general;
    const run: Run = ([column], rowCount, arena) => {
      const strings = haystack(column, mode.ignoresCase, arena, mode.isUtf8);
      return ofBlock(
        needles.map((needle) => positionsIn(strings, needle, mode, arena)),
        rowCount,
        arena,
      );
    };
    return { type, run };
  };
  return { name: `multiSearch${name}${mode.suffix}`, description: description + mode.remark, arity: 2, bind };
}

function anySearch({ suffix, remark, ignoresCase }: TextMode): FunctionDefinition {
  const description = `Whether any of some needles occurs${remark}`;
  return { name: `multiSearchAny${suffix}`, description, arity: 2, bind: (call) => bindAnyOf(call, ignoresCase, true) };
}

function multiSearches(mode: TextMode): FunctionDefinition[] {
  return [
    multiSearch(
      mode,
      'AllPositions',
      'Where each of some needles first occurs',
      arrayType(UInt64),
      (positions) => positions,
      allHits,
    ),
    multiSearch(
      mode,
      'FirstIndex',
      'Which is the first of some needles that occurs',
      UInt64,
      (positions) => positions.findIndex(Boolean) + 1,
      (searches, rowCount, arena) => firstHit(searches, true, rowCount, arena),
    ),
    multiSearch(
      mode,
      'FirstPosition',
      'Where any of some needles first occurs',
      UInt64,
      (positions) => (positions.some(Boolean) ? minOf(positions.filter(Boolean)) : 0),
      (searches, rowCount, arena) => firstHit(searches, false, rowCount, arena),
    ),
    ...(mode.isUtf8 ? [anySearch(mode)] : []),
  ];
}

export const multiSearchFunctions = (): FunctionDefinition[] => [...TEXT_MODES.flatMap(multiSearches)];
