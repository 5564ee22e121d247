// The packages as their users get them: from tarballs, outside this workspace.
import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { temporaryFolder } from '@mt/testing';
import { publint } from 'publint';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { unreachedDeclarations } from '../scripts/declarations.js';
import { FORMAT, ORDER } from '../scripts/layers.js';
import { publicEntries, publicPackages, ROOT, workspacePackages } from '../scripts/packages.js';

const manifests = publicPackages();
const tarballs = temporaryFolder();
const manifestOf = (name) => manifests.find((manifest) => manifest.name === name);
const tarballOf = (name) => join(tarballs, `${name.slice(1).replace('/', '-')}-${manifestOf(name).version}.tgz`);
const run = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd });

function withDependencies(name) {
  const siblings = Object.keys(manifestOf(name).dependencies ?? {}).filter(manifestOf);
  return [...new Set([name, ...siblings.flatMap(withDependencies)])];
}

/** It has neither Node's types nor the newest library, and checks every declaration that it imports. */
const STRICT_CONSUMER = ts.convertCompilerOptionsFromJson({
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  skipDefaultLibCheck: true,
  module: 'nodenext',
  target: 'es2022',
  types: [],
  noEmit: true,
}).options;

/** TypeScript's own libraries take longer to parse than all the rest, so each is parsed once. */
const host = ts.createCompilerHost(STRICT_CONSUMER);
const sources = new Map();
function getSourceFile(path, ...options) {
  if (!sources.has(path)) sources.set(path, host.getSourceFile(path, ...options));
  return sources.get(path);
}

beforeAll(() =>
  run(ROOT, 'pnpm', 'pack', ...manifests.map(({ name }) => `--filter=${name}`), '--pack-destination', tarballs),
);

test.each(manifests)('$name passes publint', async ({ name }) => {
  const tarball = new Uint8Array(readFileSync(tarballOf(name))).buffer;
  expect((await publint({ pack: { tarball }, level: 'suggestion', strict: true })).messages).toEqual([]);
});

test('the engine asks for the same versions of libraries as the packages in its bundle', () => {
  const libraries = withDependencies('@mt/engine')
    .flatMap((name) => Object.entries(manifestOf(name).dependencies ?? {}))
    .filter(([name]) => !manifestOf(name));
  const { dependencies } = manifestOf('@mt/engine');
  expect(libraries.filter(([name, range]) => name in dependencies && dependencies[name] !== range)).toEqual([]);
});

test('the declarations that are left out of a release are none that the compiler reads', () => {
  const roots = manifests.flatMap(publicEntries).map(({ types }) => types);
  const program = ts.createProgram(roots, { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
  expect(manifests.flatMap(unreachedDeclarations).filter((path) => program.getSourceFile(path))).toEqual([]);
});

/** The command needs all of these, so one install tries the four. */
const UP_TO_THE_COMMAND = ['database', 'engines', 'server', 'cli'];

describe.each([...FORMAT.map((name) => [name]), UP_TO_THE_COMMAND].map((group) => ({ group })))(
  '$group',
  ({ group }) => {
    const names = group.map((each) => `@mt/${each}`);
    const name = names.at(-1);
    const project = temporaryFolder();
    const imports = names
      .map(manifestOf)
      .flatMap(publicEntries)
      .map(({ specifier }, index) => `export * as entry${index} from '${specifier}';`);
    beforeAll(() => {
      writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
      for (const file of ['main.js', 'consumer.ts']) writeFileSync(join(project, file), imports.join('\n'));
      const files = withDependencies(name).map(tarballOf);
      return run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...files);
    });

    test('installs and loads with only the layers below it', async () => {
      const installed = readdirSync(join(project, 'node_modules/@mt')).map((folder) => `@mt/${folder}`);
      expect(installed.filter((each) => ORDER.indexOf(each) >= ORDER.indexOf(name))).toEqual([name]);
      expect(readdirSync(join(project, 'node_modules', name))).toEqual(
        expect.arrayContaining(['LICENSE', 'README.md']),
      );
      expect((await run(project, process.execPath, 'main.js')).stderr).toBe('');
    });

    test('type-checks for a strict consumer', () => {
      const program = ts.createProgram([join(project, 'consumer.ts')], STRICT_CONSUMER, { ...host, getSourceFile });
      expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
    });
  },
);

test('a changeset gives every public package the same new version', async () => {
  const copy = temporaryFolder();
  const paths = workspacePackages().map(({ folder }) => relative(ROOT, join(folder, 'package.json')));
  for (const path of [
    ...paths,
    'examples/package.json',
    'package.json',
    'pnpm-workspace.yaml',
    '.changeset/config.json',
  ])
    cpSync(join(ROOT, path), join(copy, path));
  writeFileSync(join(copy, '.changeset/sample.md'), "---\n'@mt/codec': patch\n---\n\nMend a codec.\n");
  await run(copy, join(ROOT, 'node_modules/.bin/changeset'), 'version');

  const next = manifests[0].version.replace(/\d+$/, (patch) => Number(patch) + 1);
  const bumped = workspacePackages(copy).filter((manifest) => !manifest.private);
  expect(bumped.map(({ version }) => version)).toEqual(manifests.map(() => next));
  expect(readFileSync(join(copy, 'packages/codec/CHANGELOG.md'), 'utf8')).toContain('Mend a codec.');
});

test('a dry run of publishing works', async () => {
  const { stdout } = await run(join(ROOT, 'packages/codec'), 'pnpm', 'publish', '--dry-run', '--no-git-checks');
  expect(stdout).toContain(`+ @mt/codec@${manifestOf('@mt/codec').version}`);
});
