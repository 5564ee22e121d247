// Unicode's full case folding, which JavaScript has only by way of its case mappings.
import { decodeUtf8, encodeUtf8 } from '@mt/bytes';
import { types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { formula, parameter } from '../define/formula.js';

const UNICODE = parameter(
  'a String',
  ({ kind }) => kind === 'String',
  (bytes) => decodeUtf8(bytes as Uint8Array),
);
const DOTLESS_I = '\u0131';

/** One character at a time, so that a final sigma is not told apart. Cherokee alone folds to its capitals. */
function fold(text: string): string {
  return text.replace(/\p{Changes_When_Casemapped}/gu, (character) => {
    if (character === DOTLESS_I) return character;
    const capital = character.toLowerCase().toUpperCase();
    return /\p{Script=Cherokee}/u.test(character) ? capital : [...capital].map((each) => each.toLowerCase()).join('');
  });
}

export const caseFolders = (): FunctionDefinition[] => [
  formula('caseFoldUTF8', 'The text in a form that is the same for any case.', [UNICODE], types.String, (text) =>
    encodeUtf8(fold(text.normalize('NFC')).normalize('NFC')),
  ),
  formula(
    'normalizeUTF8NFKCCasefold',
    'The form NFKC, folded, and without invisible characters.',
    [UNICODE],
    types.String,
    (text) =>
      encodeUtf8(fold(text.replace(/\p{Default_Ignorable_Code_Point}/gu, '').normalize('NFKC')).normalize('NFKC')),
  ),
];
