// The values of `{name:Type}`.

import { decodeLatin1, encodeKeepingBytes, MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  isNullable,
  javaScriptImporter,
  parseFailure,
  textParser,
  unescapeText,
  type Value,
} from '@mt/columns';

/** A value as a command line or a URL gives it: like a field of TabSeparated, with escapes, and `\N` for NULL. */
class TextParameter {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}

const isComposite = ({ kind }: DataType): boolean => kind === 'Array' || kind === 'Tuple' || kind === 'Map';

/** `given` is a JavaScript value of the type. An array, tuple or map may also come as its text. */
export function parameterValue(given: unknown, type: DataType, timeZone: string): Value {
  const isText = given instanceof TextParameter;
  const isNull = given === null || given === undefined || (isText && String(given) === '\\N');
  if (isNull && !isNullable(type)) throw new MergeTreeError('TYPE_MISMATCH', `${type.name} cannot be NULL`);
  if (isNull) return null;
  if (!isText && !(typeof given === 'string' && isComposite(type)))
    return javaScriptImporter(type, { timeZone })(given);
  const text = decodeLatin1(encodeKeepingBytes(String(given)));
  const value = textParser(type, { timeZone, exact: true, cutsDigits: true })(
    isComposite(type) ? text : unescapeText(text),
  );
  if (value === undefined) throw parseFailure(type, text);
  return value;
}

export function textParameters(texts: Readonly<Record<string, string>>): Record<string, TextParameter> {
  return Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, new TextParameter(text)]));
}
