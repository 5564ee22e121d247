import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import { fixedColumn, isStringLike, types } from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { bindFormula, INTEGER, TEXT } from '../define/formula.js';
import type { ScalarFunction } from '../scalar-function.js';
import { STRINGS } from '../strings/text.js';
import { stringsOf } from '../vectors/strings.js';
import { allGroups, bindByPatterns, firstGroups, matchesIn, replaceMatches } from './matches.js';
import type { Regex } from './regex.js';
import { regexFor } from './regex.js';

const REPLACEMENT_CODE = /\\(.)/s;

function constantRegex(call: Call): Regex {
  call.expectAll(isStringLike, 'a string');
  return regexFor(decodeLatin1(call.constant(1) as Uint8Array));
}

function bindMatch(call: Call): Implementation {
  if (call.types[0].kind === 'Enum') return afterCasts(call, [types.String], bindMatch);
  return bindByPatterns(call, types.UInt8, (pattern) => {
    const regex = regexFor(pattern);
    return (strings, arena) => fixedColumn(regex.test(strings, arena));
  });
}

/** Takes the first group, or the whole match if the pattern has no group. */
function bindExtraction(call: Call, wantsAll: boolean): Implementation {
  const regex = constantRegex(call);
  const group = Math.min(regex.groupCount, 1);
  return {
    type: wantsAll ? STRINGS : types.String,
    run([column], _, arena) {
      const strings = stringsOf(column, arena);
      return wantsAll
        ? allGroups(strings, regex.find(strings, arena), group, arena)
        : firstGroups(strings, regex.find(strings, arena, 1), group, arena);
    },
  };
}

function bindGroupExtraction(call: Call): Implementation {
  const regex = constantRegex(call.with(call.args.slice(0, 2)));
  const groupAt = (index: number): number => {
    if (index >= 0 && index <= regex.groupCount) return index;
    throw call.error('INDEX_OF_POSITIONAL_ARGUMENT_IS_OUT_OF_RANGE', `the pattern has no group ${index}`);
  };
  if (call.args.length > 2 && call.args[2].constant === undefined)
    return bindFormula(
      call,
      [TEXT, TEXT, INTEGER],
      types.String,
      (text, _, index) => matchesIn(text, regex, 1)[0]?.groups[groupAt(index)] ?? '',
    );
  const group = groupAt(call.constantInteger(2, Math.min(regex.groupCount, 1)));
  return {
    type: types.String,
    run([column], _, arena) {
      const strings = stringsOf(column, arena);
      return firstGroups(strings, regex.find(strings, arena, 1), group, arena);
    },
  };
}

/** In a replacement, `\0` to `\9` stand for groups, and a backslash before anything else is dropped. */
function bindReplacement(call: Call, limit?: number): Implementation {
  return bindByPatterns(call, types.String, (pattern, template) => {
    if (pattern === '') return (strings) => strings;
    let regex: Regex;
    try {
      regex = regexFor(pattern);
    } catch (error) {
      throw call.error('BAD_ARGUMENTS', (error as Error).message);
    }
    const replacement = template.split(REPLACEMENT_CODE).flatMap((part, index): (Uint8Array | number)[] => {
      if (index % 2 === 0 || !/\d/.test(part)) return part === '' ? [] : [encodeLatin1(part)];
      if (Number(part) > regex.groupCount) throw call.error('BAD_ARGUMENTS', `the pattern has no group ${part}`);
      return [Number(part)];
    });
    return (strings, arena) => replaceMatches(strings, regex.find(strings, arena, limit), replacement, arena);
  });
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'match',
    sqlAliases: ['REGEXP_MATCHES'],
    description: 'Whether a regular expression matches anywhere.',
    arity: 2,
    bind: bindMatch,
  },
  {
    name: 'extract',
    description: 'The first match of a regular expression, or its first group.',
    arity: 2,
    bind: (call) => bindExtraction(call, false),
  },
  {
    name: 'extractAll',
    description: 'Every match of a regular expression, or its first group.',
    arity: 2,
    bind: (call) => bindExtraction(call, true),
  },
  {
    name: 'regexpExtract',
    sqlAliases: ['REGEXP_EXTRACT', 'REGEXP_SUBSTR'],
    description: 'A group, by its number, of the first match of a regular expression.',
    arity: [2, 3],
    bind: bindGroupExtraction,
  },
  {
    name: 'replaceRegexpAll',
    sqlAliases: ['REGEXP_REPLACE'],
    description: 'Replaces every match of a regular expression.',
    arity: 3,
    bind: (call) => bindReplacement(call),
  },
  {
    name: 'replaceRegexpOne',
    description: 'Replaces the first match of a regular expression.',
    arity: 3,
    bind: (call) => bindReplacement(call, 1),
  },
];

export const regexFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
