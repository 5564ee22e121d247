// Finds who has the files at a path or a URL: a plug-in's scheme, or else the host.

import { MergeTreeError } from '@mt/bytes';
import type { TableContext } from '../interfaces/context.js';
import type { DataFile, FileScheme, LocalFiles, SchemeRequest } from '../interfaces/files.js';
import { expandBraces } from './globs.js';
import { allowedUrl } from './hosts.js';

const SCHEME = /^([a-z][a-z\d+.-]+):\/\//i;

/** Without the user, password and query, any of which may be a secret. */
export function shownUrlText(text: string): string {
  return text.replace(/(?<=:\/\/)[^/]*@/, '').replace(/[?#][^/]*[=&].*/s, '');
}

/** The scheme of a URL whose hosts the session may reach. It is `undefined` for a path. */
export function schemeOf(text: string, context: TableContext): FileScheme | undefined {
  const name = SCHEME.exec(text)?.[1].toLowerCase();
  if (name === undefined) return undefined;
  const { fileSchemes } = context.services;
  const scheme = fileSchemes.findLast((each) => each.name === name);
  if (!scheme) {
    const known = fileSchemes.map((each) => `${each.name}://`).join(', ') || 'none';
    throw new MergeTreeError('BAD_ARGUMENTS', `No plug-in has the scheme ${name}://. These are known: ${known}`);
  }
  for (const each of expandBraces(text)) allowedUrl(each, context);
  return scheme;
}

export function localFilesOf({ services }: TableContext, path: string): LocalFiles {
  if (services.host.files) return services.host.files;
  throw new MergeTreeError('DATABASE_ACCESS_DENIED', `No file can be reached from here, so not ${path}`);
}

/** A scheme may call a file by its whole URL, which `_path` and errors would then show. */
function withoutSecrets(file: DataFile): DataFile {
  const shown = (text: string): string => (SCHEME.test(text) ? shownUrlText(text) : text);
  const { name, path, sizeBytes, modifiedAt } = file;
  return { name: shown(name), path: shown(path), sizeBytes, modifiedAt, open: (monitor) => file.open(monitor) };
}

/** The files that a path or a URL stands for, which may have globs. */
export async function filesAt(
  pattern: string,
  context: TableContext,
  { headers = [], compression }: Partial<Omit<SchemeRequest, 'context'>> = {},
): Promise<readonly DataFile[]> {
  const scheme = schemeOf(pattern, context);
  return scheme
    ? (await scheme.files(pattern, { context, headers, compression })).map(withoutSecrets)
    : localFilesOf(context, pattern).files(pattern, context);
}

/** The same, but that a setting lets a missing file stand for no rows. */
export function filesIfAny(...[pattern, context, request]: Parameters<typeof filesAt>): Promise<readonly DataFile[]> {
  return filesAt(pattern, context, request).catch((error) =>
    context.settings.engine_file_empty_if_not_exists && error.name === 'FILE_DOESNT_EXIST' ? [] : Promise.reject(error),
  );
}
