// Joins a package's modules into a few files in dist. Node takes about half a millisecond to load a module and a
// third of that for each import in it, which would be most of the time to a first answer, on every thread.
//   node bundle.js [NAME…]   Each NAME is a file in src that is loaded by its path, beside the package's exports.
//
// A package that has `/internal` lies whole in internal.js, and that is the file which the other packages load.
// Its index.js, for users, passes on the public names.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { build } from 'rolldown';
import { sharedShapes } from './shared-shapes.js';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const hasInternal = (manifest) => './internal' in manifest.exports;

const manifest = manifestIn('.');
const names = [...Object.values(manifest.exports).map((path) => basename(path, '.js')), ...process.argv.slice(2)];
const wholePackages = Object.keys(manifest.dependencies ?? {}).filter(
  (name) => name.startsWith('@mt/') && hasInternal(manifestIn(join('node_modules', name))),
);

/** A module has no URL of its own once it is joined with others, and only a worker thread would find that out. */
const refuseOwnUrl = {
  name: 'refuse-own-url',
  transform(code, id) {
    if (/portable\(\s*import\.meta\.url/.test(code))
      this.error(`${id}: export the function from src/tasks.ts, and give \`portable\` TASKS_MODULE as its module`);
  },
};

const keepWhole = {
  name: 'keep-whole',
  resolveId: (id) => (wholePackages.includes(id) ? { id: `${id}/internal`, external: true } : null),
  transform(code, id) {
    return hasInternal(manifest) && id === resolve('src/internal.ts') ? `${code}\nexport * from './index.js';` : null;
  },
};

/** Each of these takes all that it imports into one file, less what an earlier one has. The engine's threads load only its tasks. */
const roots = hasInternal(manifest) ? ['internal'] : ['tasks', 'index'];
const groups = roots.map((name) => ({ name, test: (id) => id === resolve(`src/${name}.ts`) }));

function bundle(entryNames, write) {
  return build({
    write,
    plugins: [refuseOwnUrl, keepWhole, sharedShapes],
    input: Object.fromEntries(entryNames.map((name) => [name, `src/${name}.ts`])),
    // The compiler's own helpers, as for `await using`, are the only package that is taken in.
    external: (id) => !/^(\.|src\/|@oxc-project\/)/.test(id) && !isAbsolute(id) && !wholePackages.includes(id),
    optimization: { inlineConst: false },
    platform: 'neutral',
    preserveEntrySignatures: entryNames.includes('index') ? 'strict' : 'allow-extension',
    transform: { target: 'es2023' },
    output: {
      // All files lie side by side, so a URL made from `import.meta.url` is right in any of them.
      dir: 'dist',
      chunkFileNames: 'shared-[hash].js',
      codeSplitting: { groups },
      // A recipe for another thread names its function, so names must stay as they are.
      keepNames: true,
      minifyInternalExports: false,
      // The declarations carry the comments. One character beyond ASCII would double a file's size in memory.
      comments: { jsdoc: false },
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  });
}

async function bundleWhole() {
  const { output } = await bundle(['index'], false);
  const publicNames = output.find((file) => file.isEntry).exports;
  await bundle(
    names.filter((name) => name !== 'index'),
    true,
  );
  writeFileSync('dist/index.js', `export { ${publicNames.join(', ')} } from './internal.js';\n`);
}

for (const path of readdirSync('dist', { recursive: true })) if (path.endsWith('.js')) rmSync(join('dist', path));
await (hasInternal(manifest) ? bundleWhole() : bundle(names, true));
