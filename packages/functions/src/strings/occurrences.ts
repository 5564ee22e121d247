import { types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerms, asImplementation, callTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { checkParameters, INTEGER, optional, TEXT } from '../define/formula.js';
import { scalar } from '../define/scalar.js';
import { bindAffix, inOneCase } from './search.js';
import { TEXT_MODES, type TextMode } from './text.js';

function inMode(mode: TextMode, definition: FunctionDefinition): FunctionDefinition {
  return { ...definition, bind: (call) => inOneCase(definition.bind(call), mode) };
}

function subsequenceTest(mode: TextMode): FunctionDefinition {
  const description = `Whether a needle's characters occur in order${mode.remark}`;
  const definition = scalar(`hasSubsequence${mode.suffix}`, description, [TEXT, TEXT], types.UInt8, (text, needle) =>
    scalars.hasSubsequence(text, needle, mode.isUtf8),
  );
  return { ...inMode(mode, definition), anyCase: true };
}

function substringCounter(mode: TextMode): FunctionDefinition {
  const definition = scalar(
    `countSubstrings${mode.suffix}`,
    `How often a needle occurs without overlaps, from a position${mode.remark}`,
    [TEXT, TEXT, optional(INTEGER)],
    types.UInt64,
    (text, needle, start) => scalars.countOccurrences(text, needle, start ?? 1, mode.isUtf8),
  );
  return { ...inMode(mode, definition), anyCase: mode.suffix === '' };
}

function affixTests(mode: TextMode): FunctionDefinition[] {
  return ['starts', 'ends'].map((verb) =>
    inMode(mode, {
      name: `${verb}With${mode.suffix}`,
      description: `Whether a string ${verb} with another${mode.remark}`,
      arity: 2,
      bind: (call) => checkParameters(call, [TEXT]) && bindAffix(call, verb === 'ends'),
    }),
  );
}

function bindLocate(call: Call): Implementation {
  checkParameters(call, [TEXT, TEXT, INTEGER]);
  const [needle, text, ...start] = argumentTerms(call);
  return asImplementation(callTerm(call, 'position', text, needle, ...start));
}

export const occurrenceFunctions = (): FunctionDefinition[] => [
  ...TEXT_MODES.map(subsequenceTest),
  ...TEXT_MODES.filter(({ suffix }) => suffix !== 'UTF8').map(substringCounter),
  ...TEXT_MODES.slice(1).flatMap(affixTests),
  { name: 'locate', anyCase: true, description: 'position, with the needle first.', arity: [2, 3], bind: bindLocate },
];
