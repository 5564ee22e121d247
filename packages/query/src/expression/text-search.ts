// A text index's tokenizer and processors are part of the table's definition, and give `hasAllTokens` and its kin their
// meaning on that column. Analysis writes them out in the call, so that its answer never depends on the index being used.
import { encodeKeepingBytes } from '@mt/bytes';
import { type DataType, isNullable, types, withoutLowCardinality } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, fold, makeCall, type OpenLambda } from './build.js';
import { type Compound, constant, type Expression, type Input, input } from './expression.js';
import { mapChildren } from './walk.js';

/** Stands for the text in a preprocessor, and for a token in a postprocessor. */
export const PROCESSED_TEXT: Input = input({ name: '\0text', type: types.String });

export interface TextSearch {
  /** What the index is declared on, over the table's stored columns. */
  readonly expression: Expression;
  /** Its canonical text. */
  readonly tokenizer: string;
  readonly preprocessor?: Expression;
  readonly postprocessor?: Expression;
}

type Replacements = ReadonlyMap<string, Expression>;

const text = (value: string): Expression => constant(encodeKeepingBytes(value), types.String);

/** `substitute`, for replacements that may have other types or be constants. */
function rebuild(node: Expression, replacements: Replacements, environment: Environment): Expression {
  if (node.kind === 'input') return replacements.get(node.name) ?? node;
  const inner = (child: Expression): Expression => rebuild(child, replacements, environment);
  if (node.kind === 'conversion') return convert(inner(node.args[0]), node.type, environment);
  if (!('args' in node)) return node;
  if (node.kind !== 'call' || node.lookup) {
    const asBefore = (child: Expression): Expression => {
      const made = inner(child);
      const isUnexpected = isNullable(made.type) && !isNullable(child.type);
      return convert(isUnexpected ? makeCall('assumeNotNull', [made], environment) : made, child.type, environment);
    };
    return fold(mapChildren(node, asBefore) as Compound, environment);
  }
  const { lambda } = node;
  const open: OpenLambda | undefined = lambda && {
    parameterCount: lambda.parameters.length,
    close(parameterTypes) {
      const parameters = lambda.parameters.map(({ name }, place) => input({ name, type: parameterTypes[place] }));
      const within = new Map([...replacements, ...parameters.map((each) => [each.name, each] as const)]);
      return { parameters, body: rebuild(lambda.body, within, environment) };
    },
  };
  return makeCall(node.name, node.args.map(inner), environment, open);
}

/** Calls a higher-order function of one array. */
function overItems(
  name: string,
  array: Expression,
  body: (item: Expression) => Expression,
  environment: Environment,
): Expression {
  const close = ([type]: readonly DataType[]): ReturnType<OpenLambda['close']> => {
    const item = input({ name: PROCESSED_TEXT.name, type });
    return { parameters: [item], body: body(item) };
  };
  return makeCall(name, [array], environment, { parameterCount: 1, close });
}

/** Applies a processor to a string, or to each in an array. */
function processed(processor: Expression | undefined, given: Expression, environment: Environment): Expression {
  if (!processor) return given;
  if (given.type.kind !== 'Array') return rebuild(processor, new Map([[PROCESSED_TEXT.name, given]]), environment);
  return overItems('arrayMap', given, (item) => processed(processor, item, environment), environment);
}

function tokensIn(given: Expression, tokenizer: string, environment: Environment): Expression {
  const apply = (name: string, ...args: Expression[]): Expression => makeCall(name, args, environment);
  if (given.type.kind === 'Array')
    return apply(
      'arrayFlatten',
      overItems('arrayMap', given, (item) => tokensIn(item, tokenizer, environment), environment),
    );
  return apply('tokens', isNullable(given.type) ? apply('ifNull', given, text('')) : given, text(tokenizer));
}

function finalTokens({ postprocessor }: TextSearch, tokens: Expression, environment: Environment): Expression {
  const isKept = (token: Expression): Expression => makeCall('notEmpty', [token], environment);
  return overItems('arrayFilter', processed(postprocessor, tokens, environment), isKept, environment);
}

/** What the index holds for some text. With a postprocessor those are finished tokens, for the `array` tokenizer. */
export function indexedText(search: TextSearch, given: Expression, environment: Environment): Expression {
  const prepared = processed(search.preprocessor, given, environment);
  return search.postprocessor
    ? finalTokens(search, tokensIn(prepared, search.tokenizer, environment), environment)
    : prepared;
}

/** An array of needles is taken to be tokens already. */
function needlesFor(search: TextSearch, needles: Expression, environment: Environment): Expression {
  if (needles.type.kind === 'Array') {
    const isProcessed = search.postprocessor && needles.type.item.kind !== 'Nothing';
    return isProcessed ? finalTokens(search, needles, environment) : needles;
  }
  const made = indexedText(search, needles, environment);
  const isPadded = withoutLowCardinality(made.type).kind === 'FixedString';
  return isPadded ? convert(made, types.String, environment) : made;
}

export function isTextSearch(name: string): boolean {
  return /^(hasToken|hasAnyTokens?|hasAllTokens?|hasPhrase|matchPhrase)$/.test(name);
}

/** The call of such a function, with two arguments, on text that the search is declared for. */
export function textSearchCall(
  name: string,
  args: readonly Expression[],
  search: TextSearch,
  environment: Environment,
): Expression {
  const apply = (called: string, ...given: Expression[]): Expression => makeCall(called, given, environment);
  const written = apply(name, ...args);
  const isWordSearch = search.tokenizer === 'splitByNonAlpha';
  // `hasToken` has its own idea of a token.
  if (written.kind !== 'call' || (written.name === 'hasToken' && !isWordSearch)) return written;
  const haystack = indexedText(search, args[0], environment);
  const needles = needlesFor(search, args[1], environment);
  if (!search.postprocessor)
    return apply(written.name, haystack, needles, ...(isWordSearch ? [] : [text(search.tokenizer)]));
  const found = apply(
    written.name === 'hasAnyTokens' ? written.name : 'hasAllTokens',
    haystack,
    needles,
    text('array'),
  );
  return written.name === 'hasPhrase' ? apply('and', found, apply('hasSubstr', haystack, needles)) : found;
}
