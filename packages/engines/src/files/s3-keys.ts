import type { SecretArguments } from '@mt/database';
import { builtInFormats, type Format } from '@mt/formats';

export function isFormatName(text: string, formats: readonly Format[]): boolean {
  return formats.some(({ name, aliases = [] }) =>
    [name, ...aliases].some((each) => each.toLowerCase() === text.toLowerCase()),
  );
}

/** How many of the arguments after an S3 URL are keys. A format in the place of one shows that there are no more. */
export function keyCountOf(texts: readonly string[], formats: readonly Format[] = builtInFormats): number {
  const isKey = (text: string | undefined): boolean =>
    text !== undefined && !/^(auto|nosign)$/i.test(text) && !isFormatName(text, formats);
  return isKey(texts[0]) && texts.length > 1 ? 2 + Number(isKey(texts[2])) : 0;
}

export const s3Secrets: SecretArguments = ([, ...rest]) =>
  Array.from({ length: keyCountOf(rest.map((text) => text.replace(/^'|'$/g, ''))) }, (_, place) => place + 1);
