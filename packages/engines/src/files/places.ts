// The arguments of file(), url() and s3(), and of the engines of the same names, as a place to read and write rows.

import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  type DataFile,
  encodeFile,
  filesAt,
  filesIfAny,
  type HeaderList,
  isCall,
  localFilesOf,
  type Output,
  type Packing,
  schemeOf,
  shownUrlText,
  type TableContext,
  textOf,
  writeFile,
} from '@mt/database';
import { type Expression, literal } from '@mt/sql';
import type { S3Credentials } from '@mt/storage';
import { S3Objects } from './s3.js';
import { isFormatName, keyCountOf } from './s3-keys.js';

export interface Place extends Packing {
  /** With no secret in it. */
  readonly pattern: string;
  /** The text that lists its columns. */
  readonly structure?: string;
  files(): Promise<readonly DataFile[]>;
  write(output: Output): Promise<void>;
  truncate?(): Promise<void>;
}

/** An engine has its columns already, so its arguments lack the structure. */
export type PlaceMaker = (args: readonly Expression[], context: TableContext, hasStructure: boolean) => Promise<Place>;

async function textsOf(args: readonly Expression[], context: TableContext): Promise<string[]> {
  const texts: string[] = [];
  for (const [place, node] of args.entries()) {
    if (isCall(node, 'equals') || (place === 0 && node.kind === 'identifier'))
      throw notSupported('A named collection, or an argument by name');
    texts.push(await textOf(node, context));
  }
  return texts;
}

/** `[format [, structure] [, compression]]` */
function packingOf([format, ...rest]: readonly string[], hasStructure: boolean): Packing & { structure?: string } {
  if (rest.length > 1 + Number(hasStructure))
    throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'There are too many arguments after the format');
  return hasStructure ? { format, structure: rest[0], compression: rest[1] } : { format, compression: rest[0] };
}

function schemePlace(
  url: string,
  packing: Packing & { structure?: string },
  headers: HeaderList,
  context: TableContext,
): Place {
  const mode = context.settings.engine_file_truncate_on_insert ? 'truncate' : undefined;
  return {
    ...packing,
    pattern: shownUrlText(url),
    files: () => filesAt(url, context, { headers, compression: packing.compression }),
    write: (output) => writeFile({ ...packing, path: url, headers, mode }, output, context),
  };
}

function localPlace(path: string, packing: Packing & { structure?: string }, context: TableContext): Place {
  localFilesOf(context, path).resolve(path, context.fileAccess);
  const mode = context.settings.engine_file_truncate_on_insert ? 'truncate' : 'append';
  return {
    ...packing,
    pattern: path,
    files: () => filesIfAny(path, context),
    write: (output) => writeFile({ ...packing, path, mode }, output, context),
    truncate: () =>
      writeFile({ path, mode: 'truncate', format: 'Null', compression: 'none' }, { fields: [], blocks: [] }, context),
  };
}

/** `path [, format …]` */
export const filePlace: PlaceMaker = async (args, context, hasStructure) => {
  const [path, ...rest] = await textsOf(args, context);
  const packing = packingOf(rest, hasStructure);
  return schemeOf(path, context) ? schemePlace(path, packing, [], context) : localPlace(path, packing, context);
};

async function headersOf(args: readonly Expression[], context: TableContext): Promise<HeaderList> {
  const headers: [string, string][] = [];
  for (const pair of args.flatMap((node) => (isCall(node, 'headers') ? node.args : []))) {
    const [name = '', value = ''] = isCall(pair, 'equals')
      ? await Promise.all(pair.args.map((node) => textOf(node, context)))
      : [];
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || !/^[\t\x20-\x7e]*$/.test(value))
      throw new MergeTreeError('BAD_ARGUMENTS', "Each header must be 'name' = 'value', in ASCII and on one line");
    headers.push([name, value]);
  }
  return headers;
}

/** `url [, format …] [, headers('name' = 'value', …)]` */
export const urlPlace: PlaceMaker = async (args, context, hasStructure) => {
  const [text = '', ...rest] = await textsOf(
    args.filter((node) => !isCall(node, 'headers')),
    context,
  );
  const packing = packingOf(rest, hasStructure);
  const headers = await headersOf(args, context);
  if (!schemeOf(text, context))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A URL must be valid, and start with a scheme such as https://');
  return schemePlace(text, packing, headers, context);
};

/** `url [, NOSIGN | key_id, secret [, token]] [, format …]` */
export const s3Place: PlaceMaker = async (args, context, hasStructure) => {
  const [text, ...rest] = await textsOf(args, context);
  const { formats } = context.services.formats;
  const [accessKeyId, secretAccessKey, sessionToken] = rest.splice(0, keyCountOf(rest, formats));
  if (/^NOSIGN$/i.test(rest[0] ?? '')) rest.shift();
  const credentials: S3Credentials | undefined = accessKeyId
    ? { accessKeyId, secretAccessKey, sessionToken: sessionToken || undefined }
    : undefined;
  const packing = packingOf(rest, hasStructure);
  // The error for an unknown format would show it, and it may be a key in the wrong place.
  if (packing.format !== undefined && packing.format !== 'auto' && !isFormatName(packing.format, formats))
    throw new MergeTreeError('UNKNOWN_FORMAT', 'The argument after the URL and the keys must be a format');
  const objects = new S3Objects(text, credentials, context);
  return {
    ...packing,
    pattern: objects.name,
    files: () => objects.files(packing.compression),
    write: async (output) => objects.write((await encodeFile(objects.name, packing, output, context)).chunks),
    truncate: () => objects.remove(),
  };
};

/** Arguments as they are stored: each as its value. */
export async function storedArguments(args: readonly Expression[], context: TableContext): Promise<Expression[]> {
  const stored: Expression[] = [];
  for (const node of args) stored.push(isCall(node, 'headers') ? node : literal(await textOf(node, context)));
  return stored;
}
