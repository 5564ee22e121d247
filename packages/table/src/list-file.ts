import { CorruptDataError, decodeUtf8, type ReadableFolder, readWholeFile } from '@mt/bytes';

/** Reads one of our files that holds a list in JSON. A missing file is an empty list. `check` throws on a wrong item. */
export async function readListFile<Item>(
  folder: ReadableFolder,
  name: string,
  check: (item: Item) => Item,
): Promise<Item[]> {
  if (!(await folder.status(name))) return [];
  const text = decodeUtf8(await readWholeFile(folder, name));
  try {
    return JSON.parse(text).map(check);
  } catch {
    const damage = { file: `${folder.location}/${name}`, what: 'content', expected: 'a list in JSON' };
    throw new CorruptDataError({ ...damage, found: JSON.stringify(text.slice(0, 80)) });
  }
}
