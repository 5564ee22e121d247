import { MergeTreeError } from '@mt/bytes';
import type { CreateFunction, Drop, Expression } from '@mt/sql';
import type { Instance } from '../context/instance.js';
import type { StatementContext } from '../context/statement-context.js';
import { changeCatalog } from './catalog-change.js';

const MAX_DEPTH = 100;
/** These have the syntax of calls, but `ENGINE = Log` is no logarithm. */
const NOT_EXPRESSIONS = ['engine', 'codecs', 'statistics', 'type'];

/** A copy of a syntax tree, in which `replace` may put something else for any expression. Children come first. */
function mapTree<Tree>(node: Tree, replace: (node: Expression) => Expression): Tree {
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return node;
  if (Array.isArray(node)) return node.map((item) => mapTree(item, replace)) as Tree;
  const copy = Object.fromEntries(
    Object.entries(node).map(([name, child]) => [
      name,
      NOT_EXPRESSIONS.includes(name) ? child : mapTree(child, replace),
    ]),
  );
  return (copy.kind === 'call' || copy.kind === 'identifier' ? replace(copy as Expression) : copy) as Tree;
}

/** A stored definition holds the bodies of the functions that it calls, so that dropping one cannot break it. */
export function inlineUserFunctions<Tree>(
  tree: Tree,
  { userFunctions }: Pick<Instance, 'userFunctions'>,
  depth = 0,
): Tree {
  if (userFunctions.isEmpty) return tree;
  return mapTree(tree, (node) => {
    const lambda = node.kind === 'call' ? userFunctions.find(node.name) : undefined;
    if (node.kind !== 'call' || !lambda) return node;
    if (depth > MAX_DEPTH) throw new MergeTreeError('TOO_DEEP_RECURSION', `The function ${node.name} calls itself`);
    if (node.args.length !== lambda.parameters.length)
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `${node.name} takes ${lambda.parameters.length} arguments, not ${node.args.length}`,
      );
    const body = mapTree(inlineUserFunctions(lambda.body, { userFunctions }, depth + 1), (inner) =>
      inner.kind === 'identifier' ? (node.args[lambda.parameters.indexOf(inner.parts.join('.'))] ?? inner) : inner,
    );
    return { ...body, alias: node.alias, parenthesized: node.parenthesized };
  });
}

/** A stored definition spells each function as ClickHouse does, such as `count` for `COUNT`. */
export function withStandardSpelling<Tree>(tree: Tree, { library }: Pick<Instance, 'library'>): Tree {
  function spelling(name: string): string {
    if (library.aggregates.has(name)) return library.aggregates.spelling(name);
    const found = library.functions.find(name);
    return found?.caseInsensitiveNames?.some((each) => each.toLowerCase() === name.toLowerCase()) ? found.name : name;
  }
  return mapTree(tree, (node) => (node.kind === 'call' ? { ...node, name: spelling(node.name) } : node));
}

function isBuiltIn(name: string, { library }: Instance): boolean {
  return library.functions.find(name) !== undefined || library.aggregates.has(name);
}

function checkDefinition({ name, definition }: CreateFunction): void {
  if (definition.kind !== 'lambda')
    throw new MergeTreeError('BAD_ARGUMENTS', `The function ${name} must be defined by a lambda`);
  if (new Set(definition.parameters).size < definition.parameters.length)
    throw new MergeTreeError('BAD_ARGUMENTS', `Two parameters of ${name} have the same name`);
  mapTree(definition, (node) => {
    if (node.kind !== 'call' || node.name !== name) return node;
    throw new MergeTreeError('CANNOT_CREATE_RECURSIVE_FUNCTION', `The function ${name} calls itself`);
  });
}

export async function createFunction(statement: CreateFunction, context: StatementContext): Promise<undefined> {
  const { instance } = context;
  const { name, orReplace, ifNotExists } = statement;
  await instance.library.functions.load(name);
  if (isBuiltIn(name, instance)) throw new MergeTreeError('FUNCTION_ALREADY_EXISTS', `${name} is a built-in function`);
  checkDefinition(statement);
  await changeCatalog([], context, async () => {
    if (orReplace || !instance.userFunctions.has(name)) await instance.userFunctions.save(statement);
    else if (!ifNotExists) throw new MergeTreeError('FUNCTION_ALREADY_EXISTS', `The function ${name} exists already`);
  });
}

export async function dropFunction(
  { names: [{ name }], ifExists }: Drop,
  context: StatementContext,
): Promise<undefined> {
  const { instance } = context;
  await instance.library.functions.load(name);
  if (!instance.userFunctions.has(name) && isBuiltIn(name, instance))
    throw new MergeTreeError('CANNOT_DROP_FUNCTION', `${name} is a built-in function`);
  await changeCatalog([], context, async () => {
    if (instance.userFunctions.has(name)) await instance.userFunctions.remove(name);
    else if (!ifExists) throw new MergeTreeError('UNKNOWN_FUNCTION', `The function ${name} does not exist`);
  });
}
