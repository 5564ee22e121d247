import type { ReadableFolder } from '@mt/bytes';
import { parsePartName } from '@mt/part';

const PART_FILES = ['checksums.txt', 'columns.txt', 'count.txt', 'data.bin'];
/** What is in these belongs to no table now. */
const SET_ASIDE = /^(detached|shadow|moving|tmp|user_files|caches|(tmp[_-]|delete_tmp_|staged-|mergetree-).*)$/;

const isPartName = (name: string): boolean => (parsePartName(name) ?? parsePartName(name, 0)) !== undefined;

/** The parts at or under a folder, as paths from it. A folder that has only a part's name counts, as it may be a ruined one. */
export async function findParts(folder: ReadableFolder, path = ''): Promise<string[]> {
  const entries = await folder.list(path);
  const names = entries.map(({ name }) => name);
  // A table of the Log family has a data.bin too.
  if (names.includes('sizes.json')) return [];
  if (PART_FILES.some((name) => names.includes(name))) return [path];
  const found: string[] = [];
  for (const { name, kind } of entries.sort((left, right) => (left.name < right.name ? -1 : 1))) {
    if (kind !== 'folder' || SET_ASIDE.test(name)) continue;
    const inner = path === '' ? name : `${path}/${name}`;
    found.push(
      ...(names.includes('format_version.txt') && isPartName(name) ? [inner] : await findParts(folder, inner)),
    );
  }
  return found;
}
