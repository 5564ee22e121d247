import fc from 'fast-check';

/** A tag that makes random text, with a value from each arbitrary in its place. */
export function template(parts: TemplateStringsArray, ...holes: fc.Arbitrary<unknown>[]): fc.Arbitrary<string> {
  return fc.tuple(...holes).map((values) => parts.reduce((text, part, place) => text + values[place - 1] + part));
}
