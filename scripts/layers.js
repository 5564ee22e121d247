// A package imports only from those listed before it, and only through their entry points.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { workspacePackages } from './packages.js';

const BASE = ['bytes', 'kernels', 'columns', 'aggregates'];
export const FORMAT = ['codec', 'marks', 'index', 'skip', 'part', 'merge', 'storage'];
export const ORDER = [
  ...BASE,
  ...FORMAT,
  'table',
  'sql',
  'functions',
  'formats',
  'query',
  'engine',
  'demo',
  'inspector',
  'oracle',
  'testing',
].map((name) => `@mt/${name}`);
const RUN_IN_BROWSERS = [...BASE, ...FORMAT].map((name) => `@mt/${name}`);

const isNodeOnly = (path) => /^(internal-)?node(\.[jt]s$|\/)/.test(path);

function faultOfSibling(specifier, owner, manifests) {
  const [scope, name, ...entry] = specifier.split('/');
  const target = manifests.find((manifest) => manifest.name === `${scope}/${name}`);
  if (!target || ORDER.indexOf(target.name) >= ORDER.indexOf(owner.name))
    return `is not in a layer below ${owner.name}`;
  if (!owner.dependencies?.[target.name]) return `is not a dependency of ${owner.name}`;
  return target.exports?.[['.', ...entry].join('/')] ? undefined : 'is not an entry point';
}

function faultOfImport(specifier, file, owner, manifests) {
  const source = join(owner.folder, 'src');
  const target = specifier.startsWith('.') ? relative(source, resolve(source, dirname(file), specifier)) : undefined;
  if (target?.startsWith('..')) return 'lies outside the package';
  const needsNode = target === undefined ? /^node:|^@mt\/\w+\/(internal\/)?node$/.test(specifier) : isNodeOnly(target);
  if (needsNode && RUN_IN_BROWSERS.includes(owner.name) && !isNodeOnly(file))
    return 'needs Node, so it belongs behind the /node entry point';
  return specifier.startsWith('@mt/') ? faultOfSibling(specifier, owner, manifests) : undefined;
}

function faultsOfPackage(owner, manifests) {
  if (!ORDER.includes(owner.name)) return [`${owner.name} has no place in the layers`];
  const source = join(owner.folder, 'src');
  const files = existsSync(source)
    ? readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'))
    : [];
  return files.flatMap((file) =>
    ts.preProcessFile(readFileSync(join(source, file), 'utf8')).importedFiles.flatMap(({ fileName: specifier }) => {
      const fault = faultOfImport(specifier, file, owner, manifests);
      return fault ? [`${owner.name}, ${file}: ${specifier} ${fault}`] : [];
    }),
  );
}

/** A line for each import that breaks the layers. */
export function layerFaults(root) {
  const manifests = workspacePackages(root);
  return manifests.flatMap((owner) => faultsOfPackage(owner, manifests));
}
