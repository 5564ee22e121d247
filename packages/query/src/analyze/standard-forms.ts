// Forms of standard SQL that stand for plainer calls.
import { decodeLatin1, encodeLatin1, MergeTreeError } from '@mt/bytes';
import { types } from '@mt/columns';
import { constant, type Expression } from '../expression/expression.js';

const BARE_FUNCTIONS = /^(current_(date|timestamp|user|database)|session_user|now|today|curdate)$/i;

/** Whether a name that is no column's calls a function without parentheses. */
export const isBareFunction = (name: string): boolean => BARE_FUNCTIONS.test(name);

/** The arguments of `a LIKE pattern ESCAPE '!'` as those of a plain LIKE, whose escape is a backslash. */
export function withoutEscapeClause(name: string, args: readonly Expression[]): readonly Expression[] {
  if (args.length !== 3 || !/^(not)?i?like$/i.test(name)) return args;
  const [pattern, mark] = args.slice(1).map((argument) => {
    if (argument.kind === 'constant' && argument.value instanceof Uint8Array) return decodeLatin1(argument.value);
    throw new MergeTreeError('ILLEGAL_COLUMN', 'With ESCAPE, the pattern and the escape must be constant strings');
  });
  if (mark.length !== 1) throw new MergeTreeError('BAD_ARGUMENTS', 'ESCAPE takes one ASCII character');
  let plain = '';
  for (let at = 0; at < pattern.length; at++) {
    const isEscaped = pattern[at] === mark;
    const character = pattern[isEscaped ? ++at : at];
    if (isEscaped && ![mark, '%', '_'].includes(character))
      throw new MergeTreeError('CANNOT_PARSE_ESCAPE_SEQUENCE', `Only %, _ or ${mark} may follow ${mark} in a pattern`);
    plain += character === '\\' || (isEscaped && '%_'.includes(character)) ? `\\${character}` : character;
  }
  return [args[0], constant(encodeLatin1(plain), types.String)];
}
