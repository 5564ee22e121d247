import type { Folder } from '@mt/bytes';
import type { QualifiedName } from '../syntax/names.js';
import { readText } from './files.js';
import { databaseLink, databaseNames, dataPathOf, namesInFolder, readDatabase, tableFile } from './layout.js';

/** A table's `.sql` file. */
export interface StoredDefinition extends QualifiedName {
  readonly file: string;
  readonly text: string;
  /** Where a backup, or an Ordinary database, keeps its parts. */
  readonly pathByName: string;
}

/** The definitions under a data directory or a backup, which need not be open, or sound. */
export async function* storedDefinitions(root: Folder): AsyncGenerator<StoredDefinition> {
  for (const database of await databaseNames(root)) {
    const { folders = [] } = (await readDatabase(root, database)) ?? {};
    for (const folder of new Set([...folders, databaseLink(database)])) {
      for (const name of await namesInFolder(root, folder)) {
        const file = tableFile(folder, name);
        yield {
          database,
          name,
          file,
          text: (await readText(root, file)) ?? '',
          pathByName: dataPathOf(database, name, {}),
        };
      }
    }
  }
}
