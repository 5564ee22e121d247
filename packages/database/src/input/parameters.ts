// The values of `{name:Type}`.

import { decodeLatin1, encodeKeepingBytes, encodeLatin1, MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  defaultValue,
  isNullable,
  isTagged,
  javaScriptImporter,
  parseFailure,
  textParser,
  types,
  unescapeText,
  unwrapType,
  type Value,
} from '@mt/columns';
import { objectParserFor, parseObject, tagValue } from '@mt/columns/internal';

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

/** As in ClickHouse, a text is a String in a Dynamic, whatever it looks like. */
function textValue(text: string, type: DataType, timeZone: string): Value {
  const plain = unwrapType(type);
  if (plain.kind === 'Dynamic') return tagValue(plain, { type: types.String, value: encodeLatin1(text) });
  if (plain.kind === 'JSON') return parseObject(encodeLatin1(text), plain, { timeZone });
  const value = textParser(type, {
    timeZone,
    objectParser: objectParserFor({ timeZone }),
    exact: true,
    cutsDigits: true,
  })(text);
  if (value === undefined) throw parseFailure(type, text);
  return value;
}

/** `given` is a JavaScript value of the type. An array, tuple or map may also come as its text. */
export function parameterValue(given: unknown, type: DataType, timeZone: string): Value {
  const isText = given instanceof TextParameter;
  const isNull = given === null || given === undefined || (isText && String(given) === '\\N');
  if (isNull && !isNullable(type) && !isTagged(type))
    throw new MergeTreeError('TYPE_MISMATCH', `${type.name} cannot be NULL`);
  if (isNull) return defaultValue(type);
  if (!isText && !(typeof given === 'string' && isComposite(type)))
    return javaScriptImporter(type, { timeZone })(given);
  const text = decodeLatin1(encodeKeepingBytes(String(given)));
  return textValue(isComposite(type) ? text : unescapeText(text), type, timeZone);
}

export function textParameters(texts: Readonly<Record<string, string>>): Record<string, TextParameter> {
  return Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, new TextParameter(text)]));
}
