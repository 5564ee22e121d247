import { types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { formula, INTEGER, optional, TEXT } from '../define/formula.js';
import type { TextMode } from './text.js';
import { TEXT_MODES } from './text.js';

const { UInt8, UInt64 } = types;

function subsequenceTest({ suffix, remark, fold, units }: TextMode): FunctionDefinition {
  const holds = (text: string, needle: string): boolean => {
    const sought = units(fold(needle));
    let found = 0;
    for (const unit of units(fold(text))) if (unit === sought[found]) found++;
    return found === sought.length;
  };
  return {
    ...formula(
      `hasSubsequence${suffix}`,
      `Whether a needle's characters occur in order${remark}`,
      [TEXT, TEXT],
      UInt8,
      holds,
    ),
    anyCase: true,
  };
}

function substringCounter({ suffix, remark, fold, units }: TextMode): FunctionDefinition {
  const count = (text: string, needle: string, start = 1): number => {
    const rest = start > 1 ? [...units(text)].slice(start - 1).join('') : text;
    return needle === '' ? 0 : fold(rest).split(fold(needle)).length - 1;
  };
  const description = `How often a needle occurs without overlaps, from a position${remark}`;
  return {
    ...formula(`countSubstrings${suffix}`, description, [TEXT, TEXT, optional(INTEGER)], UInt64, count),
    anyCase: suffix === '',
  };
}

function affixTests({ suffix, remark, fold }: TextMode): FunctionDefinition[] {
  return (['startsWith', 'endsWith'] as const).map((name) =>
    formula(
      name + suffix,
      `Whether a string ${name.slice(0, -4)} with another${remark}`,
      [TEXT, TEXT],
      UInt8,
      (text, affix) => fold(text)[name](fold(affix)),
    ),
  );
}

function locate(needle: string, text: string, start = 1): number {
  return start > text.length + 1 ? 0 : text.indexOf(needle, start - 1) + 1;
}

export const occurrenceFunctions = (): FunctionDefinition[] => [
  ...TEXT_MODES.map(subsequenceTest),
  ...TEXT_MODES.filter(({ suffix }) => suffix !== 'UTF8').map(substringCounter),
  ...TEXT_MODES.slice(1).flatMap(affixTests),
  {
    ...formula('locate', 'position, with the needle first.', [TEXT, TEXT, optional(INTEGER)], UInt64, locate),
    anyCase: true,
  },
];
