import type { SecretArguments } from '@mt/database';
import { builtInFormats } from '@mt/formats';

const FORMAT_NAMES = new Set(
  builtInFormats.flatMap(({ name, aliases = [] }) => [name, ...aliases]).map((name) => name.toLowerCase()),
);

export const isFormatName = (text: string): boolean => FORMAT_NAMES.has(text.toLowerCase());

/** How many of the arguments after an S3 URL are keys. A format in the place of one shows that there are no more. */
export function keyCountOf(texts: readonly string[]): number {
  const isKey = (text: string | undefined): boolean =>
    text !== undefined && !/^(auto|nosign)$/i.test(text) && !isFormatName(text);
  return isKey(texts[0]) && texts.length > 1 ? 2 + Number(isKey(texts[2])) : 0;
}

export const s3Secrets: SecretArguments = ([, ...rest]) =>
  Array.from({ length: keyCountOf(rest.map((text) => text.replace(/^'|'$/g, ''))) }, (_, place) => place + 1);
