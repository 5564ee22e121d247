// Functions that rearrange tuples, or work on all their elements.

import { encodeUtf8 } from '@mt/bytes';
import { childTypes, type DataType, type TupleType, tupleType, types } from '@mt/columns';
import { isArray } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import type { Term } from '../define/compose.js';
import { argumentTerm, asImplementation, callTerm, composed, constantTerm, elementTerms } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { constantResult } from '../define/templates.js';
import { STRINGS } from '../strings/text.js';

const OPERATORS = ['plus', 'minus', 'multiply', 'divide', 'modulo', 'intDiv', 'intDivOrZero', 'positiveModulo'];
const VECTOR_ALIASES: Readonly<Record<string, string[]>> = { plus: ['vectorSum'], minus: ['vectorDifference'] };

function pairwise(call: Call, operator: string, left: Term, right: Term): Term[] {
  const lefts = elementTerms(call, left);
  const rights = elementTerms(call, right);
  if (lefts.length !== rights.length) throw call.illegalTypes();
  return lefts.map((element, index) => callTerm(call, operator, element, rights[index]));
}

function tupleOperators(operator: string): FunctionDefinition[] {
  const name = `tuple${operator[0].toUpperCase()}${operator.slice(1)}`;
  const ofTwo = composed(name, `${operator} of tuples, element by element.`, [2, MANY], (apply, terms, call) =>
    terms.reduce((left, right) => apply('tuple', ...pairwise(call, operator, left, right))),
  );
  const byNumber = composed(
    `${name}ByNumber`,
    `${operator} of each element and a number.`,
    2,
    (apply, [tuple, number], call) =>
      apply('tuple', ...elementTerms(call, tuple).map((element) => apply(operator, element, number))),
  );
  if (operator === 'positiveModulo') return [byNumber];
  return VECTOR_ALIASES[operator] ? [{ ...ofTwo, sqlAliases: VECTOR_ALIASES[operator] }] : [ofTwo, byNumber];
}

function namesOf(call: Call): Uint8Array[] {
  const { names, elements } = call.expect(0, (type: DataType): type is TupleType => type.kind === 'Tuple', 'a tuple');
  return elements.map((_, index) => encodeUtf8(names?.[index] ?? String(index + 1)));
}

function bindPairs(call: Call): Implementation {
  const names = namesOf(call);
  const elements = childTypes(call.types[0]);
  if (new Set(elements.map(({ name }) => name)).size !== 1)
    throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', 'the elements must be of one type');
  const pairs = elementTerms(call, argumentTerm(call, 0)).map((element, index) =>
    callTerm(call, 'tuple', constantTerm(types.String, names[index]), element),
  );
  return asImplementation(callTerm(call, 'array', ...pairs));
}

/** The elements that hold no named tuple, with their dotted paths. */
function leavesOf(call: Call, term: Term, path: string): [string, Term][] {
  let inner = term.type;
  while (isArray(inner)) inner = inner.item;
  if (inner.kind !== 'Tuple' || !inner.names) return [[path, term]];
  return inner.names.flatMap((name, index) =>
    leavesOf(
      call,
      callTerm(call, 'tupleElement', term, constantTerm(types.UInt32, index + 1)),
      path ? `${path}.${name}` : name,
    ),
  );
}

function bindFlattening(call: Call): Implementation {
  call.expect(0, (type) => type.kind === 'Tuple' && type.names !== undefined, 'a named tuple');
  const leaves = leavesOf(call, argumentTerm(call, 0), '');
  const terms = leaves.map(([, term]) => term);
  return {
    ...asImplementation(callTerm(call, 'tuple', ...terms)),
    type: tupleType(
      terms.map(({ type }) => type),
      leaves.map(([path]) => path),
    ),
  };
}

export const tupleEditors = (): FunctionDefinition[] => [
  ...OPERATORS.flatMap(tupleOperators),
  composed('tupleNegate', 'Each element negated.', 1, (apply, [tuple], call) =>
    apply('tuple', ...elementTerms(call, tuple).map((element) => apply('negate', element))),
  ),
  composed('tupleConcat', 'The elements of all the tuples.', [1, MANY], (apply, terms, call) =>
    apply('tuple', ...terms.flatMap((term) => elementTerms(call, term))),
  ),
  composed(
    'tupleHammingDistance',
    'The number of places at which two tuples differ.',
    2,
    (apply, [left, right], call) => {
      const [first = constantTerm(types.UInt8, 0), ...others] = pairwise(call, 'notEquals', left, right);
      return others.reduce((total, differs) => apply('plus', total, differs), first);
    },
  ),
  {
    name: 'tupleNames',
    description: 'The names of the elements.',
    arity: 1,
    bind: (call) => constantResult(STRINGS, namesOf(call)),
  },
  {
    name: 'tupleToNameValuePairs',
    description: 'An array with the name and value of each element.',
    arity: 1,
    bind: bindPairs,
  },
  {
    name: 'flattenTuple',
    description: 'A named tuple with the elements of those inside it.',
    arity: 1,
    bind: bindFlattening,
  },
];
