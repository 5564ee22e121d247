import { bytesFile, encodeUtf8, MergeTreeError, type ReadableFile } from '@mt/bytes';
import type { TableFile } from '@mt/table';
import type { TableContext } from '../interfaces/context.js';
import type { BackupReader } from './backup-reader.js';
import { chunksOf, digestOf, formatManifest, MANIFEST_FILE, type ManifestFile } from './manifest.js';
import type { Place } from './places.js';

/** ClickHouse too keeps a second writer out by this. */
const LOCK_FILE = '.lock';

export const textFile = (path: string, text: string): TableFile => ({
  path,
  open: async () => bytesFile(encodeUtf8(text), path),
});

async function withFile<Result>(file: TableFile, work: (opened: ReadableFile) => Promise<Result>): Promise<Result> {
  const opened = await file.open();
  return work(opened).finally(() => opened.close());
}

/** Writes a whole backup, durably, or removes what it has written. Each file lies under its own name, or in the base. */
export async function writeBackup(
  files: readonly TableFile[],
  { place, base, uuid }: { place: Place; base: BackupReader | undefined; uuid: string },
  context: TableContext,
): Promise<void> {
  const written: string[] = [];
  async function copy(file: TableFile, expectedBytes?: number): Promise<void> {
    const target = await place.create(file.path);
    try {
      await withFile(file, async (source) => {
        if (source.sizeBytes !== (expectedBytes ?? source.sizeBytes))
          throw new MergeTreeError('CORRUPTED_DATA', `${source.location} does not have the size that its part lists`);
        for await (const chunk of chunksOf(source)) {
          context.checkCancelled();
          await target.write(chunk);
        }
      });
      await target.finish({ sync: true });
      written.push(file.path);
    } catch (error) {
      target.abandon();
      if ((error as Error).name !== 'FILE_ALREADY_EXISTS') written.push(file.path);
      throw error;
    }
  }
  const taken = new MergeTreeError(
    'BACKUP_ALREADY_EXISTS',
    `Backup ${place.name} already exists, or was begun and not finished`,
  );
  if ((await place.has(MANIFEST_FILE)) || (await place.has(LOCK_FILE))) throw taken;
  try {
    await copy(textFile(LOCK_FILE, uuid));
    const listed: ManifestFile[] = [];
    for (const file of files) {
      const { sizeBytes, hash } = file.digest ?? (await withFile(file, digestOf));
      const isInBase = sizeBytes > 0 && base?.holds({ sizeBytes, hash });
      if (!isInBase) await copy(file, sizeBytes);
      listed.push({ name: file.path, sizeBytes, hash, base: isInBase ? { sizeBytes, hash } : undefined });
    }
    await place.sync(written);
    const manifest = { uuid, files: listed, base: base && { place: base.place.name, uuid: base.uuid } };
    await copy(textFile(MANIFEST_FILE, formatManifest(manifest, context.services.clock.now())));
    await place.remove(LOCK_FILE);
    await place.sync([MANIFEST_FILE]);
  } catch (error) {
    for (const path of written.reverse()) await place.remove(path).catch(context.services.onBackgroundError);
    throw (error as Error).name === 'FILE_ALREADY_EXISTS' ? taken : error;
  }
}
