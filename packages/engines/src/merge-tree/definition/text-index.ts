// The part of a text index that is SQL. Its preprocessor and postprocessor become part of the indexed expression, so the
// index itself only cuts text into tokens.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { columnFromValues, copyValue, isStringLike, types, unwrapType, type Value, valueAt } from '@mt/columns';
import { RowScope } from '@mt/database';
import { withArena } from '@mt/kernels';
import { type Expression, findNode, input } from '@mt/query';
import { indexedText, PROCESSED_TEXT, type TextSearch } from '@mt/query/internal';
import { type ProcessedTerm, parseTokenizer } from '@mt/skip';
import { formatExpression, type IndexDefinition, identifier, keyExpressions, type Expression as Syntax } from '@mt/sql';
import type { Expression as CompiledExpression, Settings } from '@mt/table';
import type { ExpressionBuilder } from '../../shared/expression-builder.js';

export interface TextIndexSpec {
  readonly search: TextSearch;
  /** With a processor: what the index holds for one string of the declared expression, which is `PROCESSED_TEXT`. */
  readonly ofOneString?: Expression;
  readonly hasPositions: boolean;
}

interface AnalyzedTextIndex {
  readonly expressions: readonly Expression[];
  readonly args: readonly string[];
  readonly text: TextIndexSpec;
}

/** Each has a table setting, `text_index_<name>`, for its default. */
const WITH_SETTINGS = [
  'dictionary_block_size',
  'dictionary_block_frontcoding_compression',
  'posting_list_block_size',
  'posting_list_codec',
];
const CASE_CHANGES = ['lower', 'upper', 'lowerUTF8', 'upperUTF8'];

function namedArguments({ name, type }: IndexDefinition): Map<string, Syntax> {
  const named = new Map<string, Syntax>();
  for (const argument of type.args) {
    const [key, value] = argument.kind === 'call' && argument.name === 'equals' ? argument.args : [];
    if (key?.kind !== 'identifier' || !value)
      throw new MergeTreeError('BAD_ARGUMENTS', `The index ${name} takes arguments of the form name = value`);
    const argumentName = key.parts.join('.');
    if (named.has(argumentName))
      throw new MergeTreeError('BAD_ARGUMENTS', `The index ${name} has ${argumentName} twice`);
    named.set(argumentName, value);
  }
  return named;
}

const textOf = (node: Syntax): string => formatExpression({ ...node, parenthesized: false });

function tokenizerOf(node: Syntax | undefined, indexName: string): string {
  if (!node)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The index ${indexName} needs a tokenizer, as in text(tokenizer = splitByNonAlpha)`,
    );
  const value = node.kind === 'literal' && node.value instanceof Uint8Array ? decodeUtf8(node.value) : undefined;
  if (node.kind === 'call' && node.name === 'array' && node.args.length === 0) return 'array';
  // ClickHouse takes only a bare name in quotes.
  return parseTokenizer(value !== undefined && /^\w+$/.test(value) ? value : textOf(node)).description;
}

/** Puts `PROCESSED_TEXT` wherever the indexed expression is written. */
function overPlaceholder(node: Syntax, indexed: string): Syntax {
  if (textOf(node) === indexed) return identifier(PROCESSED_TEXT.name);
  if (node.kind === 'lambda') return { ...node, body: overPlaceholder(node.body, indexed) };
  return node.kind === 'call' ? { ...node, args: node.args.map((each) => overPlaceholder(each, indexed)) } : node;
}

async function analyzeProcessor(
  node: Syntax,
  index: IndexDefinition,
  role: string,
  { context }: RowScope,
): Promise<Expression> {
  const clause = `the ${role} of the index ${index.name}`;
  const [indexed] = keyExpressions(index.expression).map(textOf);
  const processor = await new RowScope([], context, [PROCESSED_TEXT]).expression(
    overPlaceholder(node, indexed),
    clause,
  );
  const refusal = (why: string): Error => new MergeTreeError('INCORRECT_QUERY', `In ${clause}: it must ${why}`);
  if (!('args' in processor)) throw refusal(`be a function of ${indexed}`);
  if (findNode(processor, (each) => each.kind === 'call' && each.dependsOn !== 'arguments'))
    throw refusal('give the same for the same text');
  if (!isStringLike(unwrapType(processor.type))) throw refusal(`give a string, not ${processor.type.name}`);
  return processor;
}

/** `declared` are the expressions that the index is written on. */
export async function analyzeTextIndex(
  index: IndexDefinition,
  declared: readonly Expression[],
  settings: Settings,
  scope: RowScope,
): Promise<AnalyzedTextIndex> {
  if (declared.length !== 1)
    throw new MergeTreeError(
      'INCORRECT_NUMBER_OF_COLUMNS',
      `The text index ${index.name} must be on one column or expression`,
    );
  const [expression] = declared;
  const named = namedArguments(index);
  const tokenizer = tokenizerOf(named.get('tokenizer'), index.name);
  const processorOf = async (role: string): Promise<Expression | undefined> => {
    const node = named.get(role);
    named.delete(role);
    return node && analyzeProcessor(node, index, role, scope);
  };
  const preprocessor = await processorOf('preprocessor');
  const postprocessor = await processorOf('postprocessor');
  const search = { expression, tokenizer, preprocessor, postprocessor };

  const args = new Map([...named].map(([name, node]) => [name, textOf(node)]));
  args.set('tokenizer', postprocessor ? 'array' : tokenizer);
  for (const name of WITH_SETTINGS) {
    const setting = settings[`text_index_${name}`];
    if (!args.has(name) && setting !== undefined)
      args.set(name, `${typeof setting === 'boolean' ? Number(setting) : setting}`);
  }
  const { environment } = scope.context;
  const oneString = input({ name: PROCESSED_TEXT.name, type: stringTypeOf(expression) });
  const ofOneString = preprocessor || postprocessor ? indexedText(search, oneString, environment) : undefined;
  return {
    expressions: [indexedText(search, expression, environment)],
    args: [...args].map(([name, value]) => `${name} = ${value}`),
    text: { search, ofOneString, hasPositions: args.get('support_phrase_search') === '1' },
  };
}

function stringTypeOf({ type }: Expression): Expression['type'] {
  const item = unwrapType(type.kind === 'Array' ? type.item : type);
  return isStringLike(item) ? item : types.String;
}

/** Tells the indexed term how it follows from the declared one, so that the index can serve conditions on that too. */
export function withSource(
  indexed: CompiledExpression,
  { search, ofOneString }: TextIndexSpec,
  builder: ExpressionBuilder,
): CompiledExpression {
  if (!ofOneString) return indexed;
  const program = builder.key([ofOneString]);
  function apply(text: Uint8Array): Uint8Array[] | undefined {
    try {
      const columns = [columnFromValues(stringTypeOf(search.expression), [text])];
      const value = withArena((arena) =>
        copyValue(valueAt(program.evaluate(columns, 1, arena)[0], program.fields[0].type, 0)),
      );
      return ([value] as Value[][]).flat().filter((each) => each instanceof Uint8Array);
    } catch (error) {
      if (error instanceof MergeTreeError) return undefined;
      throw error;
    }
  }
  const changesOnlyCase =
    ofOneString.kind === 'call' &&
    CASE_CHANGES.includes(ofOneString.name) &&
    ofOneString.args[0].kind === 'input' &&
    ofOneString.args[0].type.kind === 'String';
  const [term] = builder.key([search.expression]).fields;
  const processed: ProcessedTerm = { ...indexed.fields[0], source: { term, apply, changesOnlyCase } };
  return { ...indexed, fields: [processed] };
}
