// Joins the engine and the @mt packages into a few files in dist. Node takes about half a millisecond to load a module
// and a third of that for each import in it, which would be most of the time to a first answer, on every thread.
// Loading some 750 modules one by one takes five times as long, and @mt/table alone, unbundled, takes about 0.4 s.
//   node scripts/bundle.js [NAME…]   Each NAME is a file in src that is loaded by its path, beside the exports.
//
// Other people's libraries stay outside, so the engine must list each among its own dependencies. The exceptions are the
// optional ones of @mt/functions, which install in 9 MB, of which under 1 MB is used.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { build } from 'rolldown';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const names = [...Object.values(manifest.exports).map((path) => basename(path, '.js')), ...process.argv.slice(2)];

const FUNCTIONS = '../../packages/functions';
const INLINED = Object.keys(JSON.parse(readFileSync(`${FUNCTIONS}/package.json`, 'utf8')).peerDependencies);

/** `@oxc-project` has the compiler's own helpers, as for `await using`. */
const isOurs = (id) => /^(\.|#|src\/|@mt\/|@oxc-project\/)/.test(id) || isAbsolute(id);

function isExternal(id, importer) {
  if (isOurs(id)) return false;
  const [library] = /^(@[^/]+\/)?[^/]+/.exec(id);
  if (INLINED.includes(library)) return false;
  if (id.startsWith('node:') || library in manifest.dependencies) return true;
  throw new Error(`${importer} imports ${library}: add it to the dependencies of ${manifest.name}`);
}

/**
 * Each group takes all that its roots import into one file, less what an earlier one has. A worker thread starts with
 * only the first, and a program that only queries needs only the first three.
 */
const ROOTS = {
  // All but the first are shared by later groups, none of which should have to load another for them.
  tasks: [
    'engine/task-table',
    'engines/merge-tree/change/steps',
    'formats/built-in',
    'formats/infer/shape',
    'part/metadata/archive',
    'part/statistics/values',
    'part/write/link',
    'part/write/plan',
    'skip/rows/row-index',
    'table/ttl/due',
  ],
  index: ['engine/index'],
  'merge-tree': ['engines/merge-tree/engine'],
  readers: ['formats/readers', 'formats/parquet/read-columns', 'formats/text/parse-chunk'],
  'part-writers': ['table/write/batch-writer', 'table/merges/merge-work', 'table/mutations/mutation-work'],
  statements: ['database/statements/others', 'database/statements/insert-given'],
  changes: [
    'engines/merge-tree/change/',
    'engines/merge-tree/definition/validate',
    'table/alter-schema',
    'table/write/insert',
    'table/partitions/commands',
    'table/mutations/mutate-parts',
  ],
};

/** As `table/write/insert`. A root that ends in a slash stands for all of that folder. */
const moduleName = (id) => id.replaceAll('\\', '/').replace(/^.*\/([^/]+)\/(?:dist|src)\/(.*)\.[jt]s$/, '$1/$2');
const isAmong = (roots, name) => roots.some((root) => (root.endsWith('/') ? name.startsWith(root) : name === root));
const groups = Object.entries(ROOTS).map(([name, roots]) => ({ name, test: (id) => isAmong(roots, moduleName(id)) }));

for (const path of readdirSync('dist', { recursive: true })) if (path.endsWith('.js')) rmSync(join('dist', path));

await build({
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  external: isExternal,
  // The groups decide what goes in which file.
  checks: { ineffectiveChunkOptimization: false, ineffectiveDynamicImport: false },
  optimization: { inlineConst: false },
  platform: 'neutral',
  resolve: {
    conditionNames: ['node', 'import', 'default'],
    mainFields: ['module', 'main'],
    aliasFields: [['browser']],
  },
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

const licences = INLINED.flatMap((library) => {
  const folder = `${FUNCTIONS}/node_modules/${library}`;
  const names = readdirSync(folder).filter((name) => /^(LICENSE|NOTICE)/i.test(name));
  return names.map((name) => `${library}\n\n${readFileSync(join(folder, name), 'utf8')}`);
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licences.join('\n\n'));

// A worker that loaded the main file as well would take a fifth longer to start.
for (const path of readdirSync('dist').filter((name) => /^(readers|part-writers)-.*\.js$/.test(name))) {
  const [needed] = /^import .*"\.\/(index|merge-tree)-.*/m.exec(readFileSync(join('dist', path), 'utf8')) ?? [];
  if (needed) throw new Error(`Workers load ${path}, so the first group must have what it takes here: ${needed}`);
}
