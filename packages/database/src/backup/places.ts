// Where a backup lies: `File('path')`, `Disk('name', 'path')` or `S3('url', 'key', 'secret')`.

import { type Folder, MergeTreeError, notSupported, type ReadableFile, type WritableFile } from '@mt/bytes';
import { type Call, call, formatExpression, literal } from '@mt/sql';
import { Bucket, HOST_WITH_BUCKET } from '@mt/storage/internal';
import { childNamed } from '../config/config.js';
import { parentOf } from '../directory/files.js';
import { allowedUrl, redirectVetter } from '../files/hosts.js';
import { localFilesOf } from '../files/schemes.js';
import type { TableContext } from '../interfaces/context.js';
import { writtenText } from '../syntax/walk.js';

const ARCHIVE = /\.(zipx?|tar(\.\w+)?|tgz|tzst|7z)$/i;

export interface Place {
  /** As SQL, without keys. */
  readonly name: string;
  has(path: string): Promise<boolean>;
  open(path: string): Promise<ReadableFile>;
  /** Fails if the path is taken. */
  create(path: string): Promise<WritableFile>;
  /** Makes the names of these files, which were created, durable. */
  sync(paths: readonly string[]): Promise<void>;
  remove(path: string): Promise<void>;
}

export const isInnerPath = (path: string): boolean => path.split('/').every((name) => !/^\.{0,2}$|[\\\0]/.test(name));

function foldersAbove(path: string): string[] {
  return path === '' ? [] : [parentOf(path), ...foldersAbove(parentOf(path))];
}

/** `root` is a folder that exists, so that all those made below it can be synced. */
function folderPlace(name: string, root: Folder, prefix: string, vet: (path: string) => unknown = () => {}): Place {
  const within = (path: string): string => {
    vet(path);
    return prefix ? `${prefix}/${path}` : path;
  };
  return {
    name,
    has: async (path) => (await root.status(within(path))) !== undefined,
    open: (path) => root.open(within(path)),
    async create(path) {
      await root.makeFolder(parentOf(within(path)));
      return root.create(within(path));
    },
    async sync(paths) {
      for (const folder of new Set(paths.map(within).flatMap(foldersAbove))) await root.sync(folder);
    },
    remove: (path) => root.remove(within(path)),
  };
}

function allowedBy(key: string, { services }: TableContext): string[] {
  const entries = childNamed(services.config, 'backups')?.children ?? [];
  return entries.flatMap(({ name, text }) => (name === key ? text.trim() : []));
}

/** With `allowed_path`, a path must lie in one of those, and starts from the first. Without, it is as in `file()`. */
async function filePlace(name: string, path: string, context: TableContext): Promise<Place> {
  const files = localFilesOf(context, path);
  const allowed = allowedBy('allowed_path', context).map((each) => files.resolve(each, 'anywhere'));
  const within = allowed.find((each) => path.startsWith(`${each}/`)) ?? allowed.at(0);
  const access = within === undefined ? context.fileAccess : { within };
  const location = files.resolve(path, access);
  let existing = location;
  while (!(await files.folder(existing).status(''))) existing = files.resolve(`${existing}/..`, 'anywhere');
  const prefix = location.slice(existing.length).replaceAll('\\', '/').replace(/^\//, '');
  // Any of its files may be a link to somewhere else.
  return folderPlace(name, files.folder(existing), prefix, (inner) => files.resolve(`${location}/${inner}`, access));
}

async function diskPlace(name: string, [diskName, given]: readonly string[], context: TableContext): Promise<Place> {
  if (!allowedBy('allowed_disk', context).includes(diskName))
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The disk ${diskName} is not an allowed_disk in backups of the configuration`,
    );
  const path = given.replace(/\/+$/, '');
  if (!isInnerPath(path)) throw new MergeTreeError('BAD_ARGUMENTS', `The path ${given} does not lie inside the disk`);
  return folderPlace(name, (await context.services.storage.disk(diskName)).disk.root, path);
}

function bucketPlace([text, accessKeyId, secretAccessKey]: readonly string[], context: TableContext): Place {
  const url = allowedUrl(text, context);
  const names = url.pathname.split('/').filter(Boolean);
  const bucketName = HOST_WITH_BUCKET.test(url.hostname) ? '' : `${names.shift()}/`;
  if (names.length === 0 || url.username || url.search || !/^https?:$/.test(url.protocol))
    throw new MergeTreeError('BAD_ARGUMENTS', 'The URL of a backup must look like https://host/bucket/path');
  const access = {
    endpoint: `${url.origin}/${bucketName}`,
    credentials: accessKeyId ? { accessKeyId, secretAccessKey } : undefined,
    vetRedirect: redirectVetter(context.services.config),
  };
  const bucket = new Bucket(access, () => context.checkCancelled());
  const keyOf = (path: string): string => [...names.map(decodeURIComponent), path].join('/');
  return {
    name: formatExpression(call('S3', literal(text))),
    has: (path) =>
      bucket.head(keyOf(path)).then(
        () => true,
        (error) => (error.name === 'FILE_DOESNT_EXIST' ? false : Promise.reject(error)),
      ),
    open: async (path) => bucket.open(await bucket.head(keyOf(path)), `${text}/${path}`),
    create: async (path) => bucket.create(keyOf(path), { isExclusive: true }),
    async sync() {},
    remove: (path) => bucket.uncancelled().remove(keyOf(path)),
  };
}

/** The keys of one S3 backup serve for its base, if that names none and is on the same server. */
export function withKeysOf(other: Call, place: Call): Call {
  const origins = [other, place].map(
    ({ name, args }) => name === 'S3' && /^\w+:\/\/[^/]+/.exec(writtenText(args[0]) ?? '')?.[0],
  );
  const isLent = origins[0] && origins[0] === origins[1] && place.args.length === 1;
  return isLent ? { ...place, args: [place.args[0], ...other.args.slice(1)] } : place;
}

export async function openPlace(place: Call, context: TableContext): Promise<Place> {
  const texts = place.args.flatMap((argument) => writtenText(argument) ?? []);
  const form = `${place.name} ${texts.length === place.args.length ? texts.length : '?'}`;
  if (ARCHIVE.test(texts[Number(place.name === 'Disk')] ?? '')) throw notSupported('A backup in an archive');
  if (form === 'File 1') return filePlace(formatExpression(place), texts[0], context);
  if (form === 'Disk 2') return diskPlace(formatExpression(place), texts, context);
  if (form === 'S3 1' || form === 'S3 3') return bucketPlace(texts, context);
  throw new MergeTreeError(
    'BACKUP_ENGINE_NOT_FOUND',
    `A backup lies in File('path'), Disk('name', 'path') or S3('url', 'key', 'secret'), which this ${place.name} is not`,
  );
}
