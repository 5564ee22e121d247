// tsc writes declarations for every module, and most are of no use outside their package. Each takes a block of the
// user's disk however small it is, so only those that an entry point leads to are shipped.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

const RELATIVE_IMPORT = /(?:from |import\(?\s*)['"](\.[^'"]*)\.js['"]/g;

/** The files that a value of `exports` or `imports` can stand for, under any condition. */
const targetsOf = (entry) => (typeof entry === 'string' ? [entry] : Object.values(entry ?? {}).flatMap(targetsOf));

/** The paths of the declarations in a built package that none of its entry points leads to. */
export function unreachedDeclarations({ folder, exports, imports }) {
  const entries = targetsOf([exports, imports]);
  const reached = new Set(entries.map((target) => join(folder, target.replace(/\.js$/, '.d.ts'))));
  for (const path of reached) {
    for (const [, stem] of readFileSync(path, 'utf8').matchAll(RELATIVE_IMPORT))
      reached.add(join(dirname(path), `${stem}.d.ts`));
  }
  return readdirSync(join(folder, 'dist'), { recursive: true })
    .map((path) => join(folder, 'dist', path))
    .filter((path) => path.endsWith('.d.ts') && !reached.has(path));
}

export function trimDeclarations(manifests) {
  for (const path of manifests.flatMap(unreachedDeclarations)) rmSync(path);
}
