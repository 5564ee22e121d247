// Reports each public package's API in api/, as its built declarations have it. Run as a program, it rewrites them.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { publicEntries, publicPackages, ROOT } from './packages.js';

export const API_FOLDER = join(ROOT, 'api');

const printer = ts.createPrinter({ removeComments: true });
const byName = (left, right) => (left.name < right.name ? -1 : Number(left.name > right.name));

function resolved(symbol, checker) {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function isTopLevel(declaration) {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return statement.parent !== undefined && ts.isSourceFile(statement.parent);
}

/** The order of an inferred type's members is up to the compiler, and means nothing. */
function withSortedMembers(node, source) {
  const visited = ts.visitEachChild(node, (child) => withSortedMembers(child, source), undefined);
  const sorted = (members, keyOf) =>
    members
      .map((member) => ({ member, name: printer.printNode(ts.EmitHint.Unspecified, keyOf(member), source) }))
      .sort(byName)
      .map(({ member }) => member);
  if (ts.isUnionTypeNode(visited)) return ts.factory.createUnionTypeNode(sorted(visited.types, (type) => type));
  if (!ts.isTypeLiteralNode(visited)) return visited;
  return ts.factory.createTypeLiteralNode(sorted(visited.members, (member) => member.name ?? member));
}

function textOf(declaration) {
  const source = declaration.getSourceFile();
  const text = printer.printNode(ts.EmitHint.Unspecified, withSortedMembers(declaration, source), source);
  const prefix = ts.isVariableDeclaration(declaration) ? 'const ' : '';
  // Where a type is imported from, and the quotes of a literal, are no part of the API.
  return `${prefix}${text}`
    .replace(/^(export )?(declare )?/, '')
    .replace(/import\(["'][^"']+["']\)\./g, '')
    .replace(/^ *#private;\n/m, '')
    .replaceAll('"', "'");
}

/** The symbols that a declaration names. */
function referencesOf(node, checker, found = []) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol) found.push(resolved(symbol, checker));
  ts.forEachChild(node, (child) => void referencesOf(child, checker, found));
  return found;
}

function section(title, items) {
  const texts = items.toSorted(byName).map(({ name, symbol }) => {
    const alias = name === symbol.name ? [] : [`// Exported as ${name}`];
    return [...alias, ...symbol.declarations.map(textOf)].join('\n');
  });
  return items.length > 0 ? `// ${title}\n\n${texts.join('\n\n')}\n` : [];
}

function apiOf(manifest, program) {
  const checker = program.getTypeChecker();
  const entries = publicEntries(manifest).map(({ specifier, types }) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(types));
    const items = checker
      .getExportsOfModule(module)
      .map((item) => ({ name: item.name, symbol: resolved(item, checker) }));
    return { specifier, items };
  });
  const exported = entries.flatMap(({ items }) => items);

  // A type that is not exported is still part of the API if an export mentions it.
  const isOwn = (declaration) =>
    isTopLevel(declaration) && relative(manifest.folder, declaration.getSourceFile().fileName).split(sep)[0] === 'dist';
  const reached = new Set(exported.map(({ symbol }) => symbol));
  const exportCount = reached.size;
  for (const { declarations } of reached) {
    for (const symbol of declarations.flatMap((declaration) => referencesOf(declaration, checker)))
      if (symbol.declarations?.some(isOwn)) reached.add(symbol);
  }
  const mentioned = [...reached].slice(exportCount).map((symbol) => ({ name: symbol.name, symbol }));

  const sections = [
    ...entries.flatMap(({ specifier, items }) => section(specifier, items)),
    ...[section('Mentioned above, but not exported', mentioned)].flat(),
  ];
  return {
    name: manifest.name,
    folder: manifest.folder,
    file: `${manifest.name.split('/')[1]}.txt`,
    report: sections.join('\n'),
    /** The exports that are more than types. */
    valueNames: exported.filter(({ symbol }) => symbol.flags & ts.SymbolFlags.Value).map(({ name }) => name),
  };
}

export function publicApis(manifests = publicPackages()) {
  const roots = manifests.flatMap(publicEntries).map(({ types }) => types);
  const program = ts.createProgram(roots, { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
  return manifests.map((manifest) => apiOf(manifest, program));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const apis = publicApis();
  rmSync(API_FOLDER, { recursive: true, force: true });
  mkdirSync(API_FOLDER);
  for (const { file, report } of apis) writeFileSync(join(API_FOLDER, file), report);
}
