// What the rules of the layers need to know of a source file, read from its syntax tree.
import ts from 'typescript';

const NODE_GLOBALS = new Set([
  'Buffer',
  'BufferEncoding',
  'NodeJS',
  '__dirname',
  '__filename',
  'clearImmediate',
  'createRequire',
  'global',
  'process',
  'require',
  'setImmediate',
]);
const NODE_IMPORT_META = new Set(['dirname', 'filename']);

/** The specifier, if the node is an import of any kind: static, dynamic, of a type, or a re-export. */
function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier?.text;
  if (ts.isImportTypeNode(node)) return node.argument.literal?.text;
  if (ts.isExternalModuleReference(node)) return node.expression.text;
  const isDynamic = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
  return isDynamic && ts.isStringLiteralLike(node.arguments[0]) ? node.arguments[0].text : undefined;
}

function isGlobalThis(node) {
  if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node)) return isGlobalThis(node.expression);
  return ts.isIdentifier(node) && node.text === 'globalThis';
}

/** Whether the node names something that only Node has. A property or method may have such a name; a variable may not. */
function needsNode(node) {
  const { parent, text } = node;
  if (ts.isStringLiteralLike(node))
    return NODE_GLOBALS.has(text) && ts.isElementAccessExpression(parent) && isGlobalThis(parent.expression);
  if (!ts.isIdentifier(node)) return false;
  if (ts.isPropertyAccessExpression(parent) && parent.name === node) {
    if (ts.isMetaProperty(parent.expression)) return NODE_IMPORT_META.has(text);
    return NODE_GLOBALS.has(text) && isGlobalThis(parent.expression);
  }
  if (!NODE_GLOBALS.has(text)) return false;
  if (ts.isQualifiedName(parent)) return parent.left === node || isGlobalThis(parent.left);
  const isMember = ts.isClassElement(parent) || ts.isTypeElement(parent) || ts.isPropertyAssignment(parent);
  return !(isMember && parent.name === node);
}

/** The file's imports, and its uses of Node's globals with their lines. */
export function sourceFacts(path, text) {
  const source = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const specifiers = new Set();
  const nodeGlobals = [];
  function visit(node) {
    const specifier = specifierOf(node);
    if (specifier) specifiers.add(specifier);
    if (needsNode(node))
      nodeGlobals.push({ name: node.text, line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1 });
    ts.forEachChild(node, visit);
  }
  ts.forEachChild(source, visit);
  return { specifiers: [...specifiers], nodeGlobals };
}
