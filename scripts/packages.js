import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** The manifest of each package in the workspace, with its `folder`. */
export function workspacePackages(root = ROOT) {
  const folders = ['packages', 'apps'].flatMap((parent) =>
    readdirSync(join(root, parent)).map((name) => join(root, parent, name)),
  );
  return folders.map((folder) => ({ ...JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')), folder }));
}

export function publicPackages() {
  return workspacePackages().filter((manifest) => !manifest.private);
}

/** The entry points that the promise to users covers, each with the path of its declarations. */
export function publicEntries({ name, folder, exports }) {
  return Object.entries(exports)
    .filter(([path]) => !path.startsWith('./internal'))
    .map(([path, target]) => ({
      specifier: name + path.slice(1),
      types: join(folder, target.types ?? target.replace(/\.js$/, '.d.ts')),
    }));
}
