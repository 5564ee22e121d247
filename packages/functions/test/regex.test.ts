import { columnFromValues, type StringColumn, types } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { Regex } from '../src/regex/regex.js';
import { stringsOf } from '../src/vectors/strings.js';

const { pattern } = fc.letrec<{ pattern: string; piece: string }>((tie) => ({
  pattern: fc
    .array(fc.array(tie('piece'), { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((choices) => choices.map((pieces) => pieces.join('')).join('|')),
  piece: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('a', 'b', 'я', '.', '^', '$', '\\b', '.*', 'a+', '[^a]*', '[б-я]+', '\\w*?', 'b?', '(?i:Я)'),
    fc.constantFrom('ab', 'abababяab', '[^ ]+', '[ab]+', '([ab]+)', '[ab]*', '[ я]', ' '),
    fc
      .tuple(tie('pattern'), fc.constantFrom('', '*', '+?', '?', '{1,2}'))
      .map(([body, repeat]) => `(${body})${repeat}`),
  ),
}));

/** For each text, where each group of each match starts and ends, with an empty group as nothing. */
function spansOf(regex: Regex, texts: Uint8Array[]): number[][][] {
  return withArena((arena) => {
    const strings: StringColumn = stringsOf(columnFromValues(types.String, texts), arena);
    const { offsets, spans, stride } = regex.find(strings, arena);
    return texts.map((_, row) =>
      pairs(
        [...spans.subarray(offsets[row] * stride, offsets[row + 1] * stride)].map(
          (place) => place - strings.offsets[row],
        ),
      ),
    );
  });
}

const pairs = (places: number[]): number[][] =>
  places.flatMap((start, index) => (index % 2 ? [] : [start === places[index + 1] ? [] : [start, places[index + 1]]]));

// The longer texts run past a vector, and make many searches start again with a memory.
test.each([
  ['short', ['a', 'b', 'я', ' ']],
  ['long', ['aaaaaaa', 'abababяabя', 'b', 'яя', ' ']],
])('the kernel finds the matches and groups that RE2 does, in %s texts', (_, units) => {
  const text = fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });
  fc.assert(
    fc.property(pattern, fc.array(text, { minLength: 1, maxLength: 5 }), (source, texts) => {
      const general = RE2JS.compile(source, RE2JS.DOTALL);
      const expected = texts.map((one) => {
        const matcher = general.matcher(one);
        const bytesTo = (index: number): number => Buffer.byteLength(one.slice(0, Math.max(index, 0)));
        const places: number[] = [];
        while (matcher.find())
          for (let group = 0; group <= general.groupCount(); group++)
            places.push(bytesTo(matcher.start(group)), bytesTo(matcher.end(group)));
        return pairs(places);
      });
      expect(
        spansOf(
          new Regex(source),
          texts.map((one) => Buffer.from(one)),
        ),
      ).toEqual(expected);
    }),
    scaledRuns(1500),
  );
});

test('patterns that make plain backtracking explode still end', () => {
  const long = Buffer.from(`c${'a'.repeat(50_000)}`);
  for (const source of ['(a+)+c', '(a|aa)+c', 'a*a*a*a*a*c\\d'])
    expect(spansOf(new Regex(source), [long])).toEqual([[]]);
});
