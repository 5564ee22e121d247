// Joins a package's modules into a few files in dist. Node takes about half a millisecond to load a module, so the
// several hundred that the engine is written in would be most of the time to a first answer, on every thread.
//   node bundle.js [NAME…]   Each NAME is a file in src that is loaded by its path, beside the package's exports.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { build } from 'rolldown';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const names = [...Object.values(exports).map((path) => basename(path, '.js')), ...process.argv.slice(2)];

for (const path of readdirSync('dist', { recursive: true })) if (path.endsWith('.js')) rmSync(join('dist', path));

/** A module has no URL of its own once it is joined with others, and only a worker thread would find that out. */
const refuseOwnUrl = {
  name: 'refuse-own-url',
  transform(code, id) {
    if (/portable\(\s*import\.meta\.url/.test(code))
      this.error(`${id}: export the function from src/tasks.ts, and give \`portable\` TASKS_MODULE as its module`);
  },
};

await build({
  plugins: [refuseOwnUrl],
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  // The compiler's own helpers, as for `await using`, are the only package that is taken in.
  external: (id) => !/^(\.|src\/|@oxc-project\/)/.test(id) && !isAbsolute(id),
  optimization: { inlineConst: false },
  platform: 'neutral',
  transform: { target: 'es2023' },
  // All files lie side by side, so a URL made from `import.meta.url` is right in any of them.
  // A recipe for another thread names its function, so names must stay as they are.
  output: { dir: 'dist', chunkFileNames: 'shared-[hash].js', keepNames: true, minifyInternalExports: false },
});
