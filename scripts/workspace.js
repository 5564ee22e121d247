// The root commands. Each fetches the pinned pnpm and installs what it needs, so a fresh clone needs only Node.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromiumProgram } from './chromium.js';
import { missingClients } from './clients.js';
import { trimDeclarations } from './declarations.js';
import { publicPackages, ROOT } from './packages.js';
import { propertySearch } from './properties.js';

const { packageManager } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

function run(command, args, options = {}) {
  // npm sets `force` while it prepares a git dependency, and under it pnpm would fetch every platform's binaries.
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', npm_config_force: undefined, MT_WORKSPACE: '1' };
  const { status } = spawnSync(command, args, { cwd: ROOT, env, stdio: 'inherit', ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function pnpm(args, options) {
  run('npm', ['exec', '--yes', `--package=${packageManager}`, '--', 'pnpm', ...args], options);
}

/** All that the tests need: ClickHouse, but not the benchmark's DuckDB. */
const TESTED = ['@mt/*', '!@mt/bench'];

/** Installs and builds the packages that the filters pick. */
function build(...filters) {
  const flags = filters.map((filter) => `--filter=${filter}`);
  pnpm([
    'install',
    '--frozen-lockfile',
    '--config.confirm-modules-purge=false',
    '--reporter=append-only',
    '--loglevel=warn',
    '--filter=mergetree',
    ...flags,
  ]);
  pnpm(['exec', 'turbo', 'run', 'build', ...flags]);
}

const commands = {
  build: () => build('@mt/engine...', '@mt/testing...', '@mt/examples...'),

  start(args) {
    build('@mt/demo...');
    run(process.execPath, [join(ROOT, 'apps/demo/dist/main.js'), ...args]);
  },

  test(args) {
    build(...TESTED);
    pnpm(['exec', 'biome', 'ci', '--error-on-warnings']);
    pnpm(['exec', 'vitest', 'run', ...args]);
    if (spawnSync('minio', ['--version']).error) console.log('The S3 tests were skipped: they need minio on the PATH.');
    if (!chromiumProgram) console.log('The inspector test was skipped: it needs chromium on the PATH.');
    for (const name of missingClients())
      console.log(`The server's tests with ${name} were skipped: it is not installed.`);
  },

  properties(args) {
    const { seed, times, files, variables } = propertySearch(args);
    build(...TESTED);
    console.log(`Running the properties in ${files.length} files ${times} times as long, with --seed ${seed}`);
    Object.assign(process.env, variables);
    pnpm(['exec', 'vitest', 'run', '--testTimeout=0', ...files]);
  },

  bench(args) {
    build('@mt/bench...');
    run(process.execPath, [join(ROOT, 'bench/dist/main.js'), ...args]);
  },

  inspector() {
    build('@mt/inspector...');
    console.log(`Open ${pathToFileURL(join(ROOT, 'apps/inspector/dist/index.html'))} in a browser.`);
  },

  api() {
    commands.build();
    run(process.execPath, [join(ROOT, 'scripts/api.js')]);
  },

  /** `--force` keeps pnpm from asking the registry which versions it has. */
  publishDryRun() {
    commands.build();
    trimDeclarations(publicPackages());
    pnpm(['publish', '--recursive', '--dry-run', '--force', '--no-git-checks', '--access=public']);
  },

  pack([folder]) {
    if (!folder) throw new Error('Say where the tarballs go: npm run pack -- DIR');
    const destination = resolve(process.env.INIT_CWD ?? '', folder);
    mkdirSync(destination, { recursive: true });
    commands.build();
    trimDeclarations(publicPackages());
    // pnpm rewrites `workspace:*` as it packs, and adds the licence.
    const filters = publicPackages().map(({ name }) => `--filter=${name}`);
    pnpm(['pack', ...filters, '--pack-destination', destination], { stdio: ['ignore', 'ignore', 'inherit'] });
    console.log(`${filters.length} tarballs are in ${destination}`);
  },

  /** npm runs this when it installs the repository from a git URL. What ships is the engine with all that it needs. */
  prepare() {
    // pnpm runs it too, at the end of every install, and under npm it goes by npm's name: hence the variable.
    if (process.env.MT_WORKSPACE || process.env.npm_config_user_agent?.startsWith('pnpm')) return;
    const [bundle, deployed] = ['bundle', 'node_modules/.deployed'].map((name) => join(ROOT, name));
    // The npm that called this has filled node_modules in its own way.
    for (const folder of [bundle, join(ROOT, 'node_modules')]) rmSync(folder, { recursive: true, force: true });
    build('@mt/engine...');
    trimDeclarations(publicPackages().filter(({ name }) => name !== '@mt/testing'));
    pnpm(['--filter=@mt/engine', 'deploy', '--legacy', '--prod', '--config.node-linker=hoisted', deployed]);
    // pnpm hard-links equal files to each other, and npm gives up without a word when it packs those.
    cpSync(deployed, bundle, { recursive: true, verbatimSymlinks: true });
    rmSync(deployed, { recursive: true });
  },
};

const [name, ...args] = process.argv.slice(2);
commands[name](args);
