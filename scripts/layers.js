// The rules of the layers:
//   1. A package imports only from those listed before it, and only through their entry points.
//   2. Up to the built-in engines, only a package's /node entry, and the folder of that name, may use Node.
//   3. No circle of imports crosses a folder or has over 8 files. Imports of types and dynamic ones count.
//
//   node scripts/layers.js [PACKAGE…]   Prints what breaks them, in all packages or in some, such as `query`.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { forbiddenCircles, MAX_CIRCLE_FILES } from './import-circles.js';
import { workspacePackages } from './packages.js';
import { sourceFacts } from './source-facts.js';

const scoped = (name) => `@mt/${name}`;

const BASE = ['bytes', 'kernels', 'columns', 'aggregates'];
export const FORMAT = ['codec', 'marks', 'index', 'skip', 'part', 'merge', 'storage'];
const RUN_IN_BROWSERS = [
  ...BASE,
  ...FORMAT,
  'table',
  'sql',
  'functions',
  'formats',
  'query',
  'database',
  'engines',
].map(scoped);
export const ORDER = [
  ...RUN_IN_BROWSERS,
  ...['server', 'cli', 'engine', 'demo', 'inspector', 'oracle', 'testing'].map(scoped),
];

const NEEDS_NODE = 'needs Node, so it belongs behind the /node entry point';
const SOURCE_FILE = /\.[cm]?[jt]sx?$/;

const isNodeOnly = (path) => /^(internal-)?node(-tasks)?(\.[jt]s$|\/)/.test(path);
const isNodeEntry = (specifier) => /^@mt\/\w+\/(internal\/)?node(-tasks|\/.*)?$/.test(specifier);
const mayUseNode = (owner, file) => !RUN_IN_BROWSERS.includes(owner.name) || isNodeOnly(file);
const withoutExtension = (path) => path.replace(SOURCE_FILE, '');

/** The path within src that a relative import names. */
function targetOf(specifier, file) {
  return specifier.startsWith('.') ? posix.join(posix.dirname(file), specifier) : undefined;
}

/** The paths within src that an import may stand for: those of each condition, for one of the package's `imports`. */
function targetsOf(specifier, file, owner) {
  const paths = (entry) => (typeof entry === 'string' ? [entry] : Object.values(entry ?? {}).flatMap(paths));
  if (!specifier.startsWith('#')) return [targetOf(specifier, file) ?? []].flat();
  return paths(owner.imports?.[specifier]).map((path) => path.replace(/^\.\/(dist|src)\//, ''));
}

function faultOfSibling(specifier, owner, manifests) {
  const [scope, name, ...entry] = specifier.split('/');
  const target = manifests.find((manifest) => manifest.name === `${scope}/${name}`);
  if (!target || ORDER.indexOf(target.name) >= ORDER.indexOf(owner.name))
    return `is not in a layer below ${owner.name}`;
  if (!owner.dependencies?.[target.name]) return `is not a dependency of ${owner.name}`;
  return target.exports?.[['.', ...entry].join('/')] ? undefined : 'is not an entry point';
}

function needsNode(specifier, file, owner) {
  if (specifier.startsWith('.')) return isNodeOnly(targetOf(specifier, file));
  if (!specifier.startsWith('#'))
    return specifier.startsWith('node:') || isBuiltin(specifier) || isNodeEntry(specifier);
  // Its `node` condition may lead anywhere, so long as other platforms are given something else.
  const entry = owner.imports?.[specifier];
  const fallback = typeof entry === 'string' ? entry : entry?.default;
  return typeof fallback !== 'string' || isBuiltin(fallback) || isNodeOnly(fallback.replace(/^\.\/(dist|src)\//, ''));
}

function faultOfImport(specifier, file, owner, manifests) {
  if (targetOf(specifier, file)?.startsWith('..')) return 'lies outside the package';
  if (!mayUseNode(owner, file) && needsNode(specifier, file, owner)) return NEEDS_NODE;
  return specifier.startsWith('@mt/') ? faultOfSibling(specifier, owner, manifests) : undefined;
}

function faultsOfFile({ file, specifiers, nodeGlobals }, owner, manifests) {
  const ofImports = specifiers.flatMap((specifier) => {
    const fault = faultOfImport(specifier, file, owner, manifests);
    return fault ? [`${owner.name}, ${file}: ${specifier} ${fault}`] : [];
  });
  if (mayUseNode(owner, file)) return ofImports;
  return [
    ...ofImports,
    ...nodeGlobals.map(({ name, line }) => `${owner.name}, ${file}:${line}: ${name} ${NEEDS_NODE}`),
  ];
}

function faultsOfCircles(sources, owner) {
  const files = new Map(sources.map(({ file }) => [withoutExtension(file), file]));
  const importedBy = ({ file, specifiers }) =>
    specifiers
      .flatMap((specifier) => targetsOf(specifier, file, owner))
      .flatMap((target) => files.get(withoutExtension(target)) ?? []);
  const graph = new Map(sources.map((source) => [source.file, importedBy(source)]));
  return forbiddenCircles(graph).map(({ files, crossings }) => {
    const problem = crossings.length > 0 ? 'crosses folders' : `has over ${MAX_CIRCLE_FILES}`;
    const heading = `${owner.name}: a circle of ${files.length} files ${problem}: ${files.join(', ')}`;
    return [heading, ...crossings].join('\n  ');
  });
}

function readSources(owner) {
  const folder = join(owner.folder, 'src');
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true })
    .filter((path) => SOURCE_FILE.test(path))
    .sort()
    .map((path) => ({
      file: path.replaceAll(sep, '/'),
      ...sourceFacts(path, readFileSync(join(folder, path), 'utf8')),
    }));
}

function faultsOfPackage(owner, manifests) {
  if (!ORDER.includes(owner.name)) return [`${owner.name} has no place in the layers`];
  const sources = readSources(owner);
  return [...sources.flatMap((source) => faultsOfFile(source, owner, manifests)), ...faultsOfCircles(sources, owner)];
}

/** A message for each breach of the rules, in the packages named, or else in all. */
export function layerFaults(root, names = []) {
  const manifests = workspacePackages(root);
  const named = names.map((name) => {
    const found = manifests.find((manifest) => [name, scoped(name)].includes(manifest.name));
    if (!found) throw new Error(`There is no package named ${name}`);
    return found;
  });
  return (names.length > 0 ? named : manifests).flatMap((owner) => faultsOfPackage(owner, manifests));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const faults = layerFaults(undefined, process.argv.slice(2));
  console.log(faults.join('\n') || 'The layers hold.');
  process.exitCode = faults.length > 0 ? 1 : 0;
}
