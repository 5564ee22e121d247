// Joins the engine and the @mt packages into a few files in dist. Node takes about half a millisecond to load a module
// and a third of that for each import in it, which would be most of the time to a first answer, on every thread.
// Loading some 750 modules one by one takes five times as long, and @mt/table alone, unbundled, takes about 0.4 s.
//   node scripts/bundle.js [NAME…]   Each NAME is a file in src that is loaded by its path, beside the exports.
//
// Other people's libraries stay outside, so the engine must list each among its own dependencies.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { build } from 'rolldown';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const names = [...Object.values(manifest.exports).map((path) => basename(path, '.js')), ...process.argv.slice(2)];

/** `@oxc-project` has the compiler's own helpers, as for `await using`. */
const isOurs = (id) => /^(\.|#|src\/|@mt\/|@oxc-project\/)/.test(id) || isAbsolute(id);

function isExternal(id, importer) {
  if (isOurs(id)) return false;
  const [library] = /^(@[^/]+\/)?[^/]+/.exec(id);
  if (id.startsWith('node:') || library in manifest.dependencies) return true;
  throw new Error(`${importer} imports ${library}: add it to the dependencies of ${manifest.name}`);
}

/**
 * Each takes all that it imports into one file, less what an earlier one has. A worker thread loads only the first.
 * The MergeTree engine is loaded on first use, as the others are, but nearly every program needs it.
 */
const ROOTS = {
  tasks: 'src/task-table.ts',
  index: 'src/index.ts',
  'merge-tree': '../../packages/engines/dist/merge-tree/engine.js',
};
const groups = Object.entries(ROOTS).map(([name, path]) => ({ name, test: (id) => id === resolve(path) }));

for (const path of readdirSync('dist', { recursive: true })) if (path.endsWith('.js')) rmSync(join('dist', path));

await build({
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  external: isExternal,
  // The groups already do what that optimisation would.
  checks: { ineffectiveChunkOptimization: false },
  optimization: { inlineConst: false },
  platform: 'neutral',
  resolve: { conditionNames: ['node', 'import', 'default'] },
  preserveEntrySignatures: 'strict',
  transform: { target: 'es2023' },
  // The bundler would only warn of an import that it cannot find, and leave it in.
  onLog: (level, log, report) => report(log.code === 'UNRESOLVED_IMPORT' ? 'error' : level, log),
  output: {
    // All files lie side by side, so a URL made from `import.meta.url` is right in any of them.
    dir: 'dist',
    chunkFileNames: '[name]-[hash].js',
    codeSplitting: { groups },
    minifyInternalExports: false,
    // The declarations carry the comments. One character beyond ASCII would double a file's size in memory.
    comments: { jsdoc: false },
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
  },
});
