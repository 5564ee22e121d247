// The root commands. Each fetches the pinned pnpm and installs what it needs, so a fresh clone needs only Node.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const { packageManager } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

function run(command, args) {
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1' };
  const { status } = spawnSync(command, args, { cwd: root, env, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function pnpm(...args) {
  run('npm', ['exec', '--yes', `--package=${packageManager}`, '--', 'pnpm', ...args]);
}

const commands = {
  build() {
    pnpm('install', '--frozen-lockfile', '--filter=!@mt/oracle');
    pnpm('exec', 'turbo', 'run', 'build');
  },
  test(args) {
    pnpm('install', '--frozen-lockfile');
    pnpm('exec', 'turbo', 'run', 'build');
    pnpm('exec', 'biome', 'ci', '--error-on-warnings');
    pnpm('exec', 'vitest', 'run', ...args);
  },
};

const [name, ...args] = process.argv.slice(2);
commands[name](args);
