// Looking for several needles at once.

import { minOf } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import { arrayType, types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { arrayOf, BadValue, formula, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import type { TextMode } from './text.js';
import { TEXT_MODES } from './text.js';

const { UInt8, UInt64 } = types;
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

function multiSearches(mode: TextMode): FunctionDefinition[] {
  const search = (
    name: string,
    description: string,
    type: DataType,
    summarize: (positions: number[]) => Result,
  ): FunctionDefinition =>
    formula(`multiSearch${name}${mode.suffix}`, description + mode.remark, [TEXT, NEEDLES], type, (text, needles) => {
      if (needles.length > MAX_NEEDLES)
        throw new BadValue(`there may be ${MAX_NEEDLES} needles at most`, 'TOO_MANY_ARGUMENTS_FOR_FUNCTION');
      return summarize(positionsOf(mode, text, needles));
    });
  return [
    search('AllPositions', 'Where each of some needles first occurs', arrayType(UInt64), (positions) => positions),
    search(
      'FirstIndex',
      'Which is the first of some needles that occurs',
      UInt64,
      (positions) => positions.findIndex(Boolean) + 1,
    ),
    search('FirstPosition', 'Where any of some needles first occurs', UInt64, (positions) =>
      positions.some(Boolean) ? minOf(positions.filter(Boolean)) : 0,
    ),
    ...(mode.isUtf8
      ? [search('Any', 'Whether any of some needles occurs', UInt8, (positions) => positions.some(Boolean))]
      : []),
  ];
}

export const multiSearchFunctions = (): FunctionDefinition[] => [...TEXT_MODES.flatMap(multiSearches)];
