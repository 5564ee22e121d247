import {
  type ArrayType,
  type Column,
  type ConstantColumn,
  columnFromValues,
  concatColumns,
  type DataType,
  dictionaryColumn,
  exactConverter,
  type FixedColumn,
  fixedColumn,
  flatten,
  KeyTable,
  repeatValue,
  sequence,
  takeRows,
  truthMask,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import { equals } from '../comparison/comparisons.js';
import type { Call } from '../define/call.js';
import { castTo } from '../define/casts.js';
import { commonTypeOf, gatheredTypeOf } from '../define/common-type.js';
import { defineFunction } from '../define/define.js';
import type { Run } from '../define/definition.js';
import { type Implementation, type Input, MANY } from '../define/definition.js';
import { columnOf } from '../define/scalar.js';
import type { Argument, ScalarFunction } from '../scalar-function.js';
import { dataOf } from '../vectors/numbers.js';
import { selectRows } from '../vectors/select.js';
import { isCondition } from './truth.js';

const MIN_DICTIONARY_ROWS = 256;
const MIN_LOOKUP_KEYS = 4;

/** One way that a choice can go: where it is taken, and what it gives. */
export interface Branch {
  readonly result: Argument;
  mask(columns: readonly Input[], rowCount: number, arena: Arena): Uint8Array;
  column(columns: readonly Input[], rowCount: number): Input;
}

/** Each row takes the first branch whose mask is set, or else the last one, which needs no mask. */
export function bindChoice(
  call: Call,
  branches: readonly Branch[],
  otherwise: Omit<Branch, 'mask'>,
  mayMix = true,
): Implementation {
  const all = [...branches, otherwise];
  const results = all.map(({ result }) => result);
  const type = mayMix ? gatheredTypeOf(call, results) : commonTypeOf(results);
  const casts = all.map(({ result }) => castTo(call, result.type, type));
  const areConstantTexts = type.kind === 'String' && all.every(({ result }) => result.constant !== undefined);
  return {
    type,
    run(columns, rowCount, arena) {
      const resultOf = (index: number): Input => casts[index](all[index].column(columns, rowCount), arena);
      const choose = (choiceOf: (index: number) => Input): Input =>
        branches.reduceRight(
          (rest, branch, index) => selectRows(branch.mask(columns, rowCount, arena), choiceOf(index), rest, arena),
          choiceOf(branches.length),
        );
      if (!areConstantTexts || rowCount < MIN_DICTIONARY_ROWS) return choose(resultOf);
      // Labels are chosen by number, and stay a dictionary for whatever groups or compares them.
      const labels = all.map((_, index) => (resultOf(index) as ConstantColumn).value);
      const numbers = flatten(
        choose((index) => repeatValue(types.UInt32, rowCount, index)),
        arena,
      ) as FixedColumn<Uint32Array>;
      return dictionaryColumn(concatColumns(labels, arena), numbers.data);
    },
  };
}

export function argumentBranch(call: Call, index: number): Omit<Branch, 'mask'> {
  return { result: call.args[index], column: (columns) => columns[index] };
}

function everyOther(first: number, end: number): number[] {
  return Array.from({ length: Math.ceil((end - first) / 2) }, (_, index) => first + index * 2);
}

function bindConditions(call: Call): Implementation {
  const last = call.args.length - 1;
  if (last % 2 !== 0) throw call.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'the number of arguments must be odd');
  const branches = everyOther(0, last).map((index): Branch => {
    const type = call.expect(index, isCondition, 'a number');
    return { ...argumentBranch(call, index + 1), mask: (columns, _, arena) => truthMask(columns[index], type, arena) };
  });
  return bindChoice(call, branches, argumentBranch(call, last));
}

/** Marks the rows in which the first argument equals a candidate. */
function matcher(call: Call, candidate: Argument): (subject: Column, other: Column, arena: Arena) => Uint8Array {
  const { type, execute } = equals.bind([call.args[0], candidate], call.context);
  return (subject, other, arena) => truthMask(execute([subject, other], subject.length, arena), type, arena);
}

function bindCase(call: Call): Implementation {
  const last = call.args.length - 1;
  if (last % 2 !== 1) throw call.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'the number of arguments must be even');
  const branches = everyOther(1, last).map((index): Branch => {
    const matches = matcher(call, call.args[index]);
    return {
      ...argumentBranch(call, index + 1),
      mask: (columns, _, arena) => matches(columns[0], columns[index], arena),
    };
  });
  return bindChoice(call, branches, argumentBranch(call, last), false);
}

type Item = Argument & { readonly constant: Value };

function constantItems(call: Call, index: number): Item[] {
  const { item } = call.expect(index, (type: DataType): type is ArrayType => type.kind === 'Array', 'an array');
  return (call.constant(index) as Value[]).map((constant) => ({ type: item, constant }));
}

/** Finds each row's key in a hash table, so that the time does not grow with the number of keys. */
function bindLookup(
  call: Call,
  type: DataType,
  keys: readonly Item[],
  results: readonly Item[],
  otherwise: number,
): Implementation {
  const [subject] = call.types;
  const convert = exactConverter(keys[0].type, subject, call.context.timeZone);
  const sought = keys.map(({ constant }) => convert(constant));
  const firsts = new Map(
    sought.flatMap((key, index) => (key === undefined ? [] : [[String(key), index] as const])).reverse(),
  );
  const places = [...firsts.values()];
  const keyColumn = columnFromValues(
    subject,
    places.map((place) => sought[place] as Value),
  );
  const given = columnFromValues(
    results[0].type,
    places.map((place) => results[place].constant),
  );
  const [castGiven, castOthers] = [results[0].type, call.types[otherwise]].map((from) => castTo(call, from, type));
  const run: Run = (columns, rowCount, arena) => {
    const table = new KeyTable([subject], arena);
    const numbers = table.insert([keyColumn], places.length, arena).slice();
    const ordered = new Uint32Array(numbers.length);
    for (const [place, number] of numbers.entries()) ordered[number] = place;
    const others = castOthers(columns[otherwise], arena);
    const isConstant = others.kind === 'constant';
    const choices = concatColumns(
      [takeRows(castGiven(given, arena), ordered, arena), isConstant ? others.value : others],
      arena,
    );
    const found = table.find([columns[0]], rowCount, arena);
    const indexes = columnOf(
      scalars.foundOrElse(
        fixedColumn(found),
        fixedColumn(sequence(rowCount, arena, places.length, Number(!isConstant))),
      ),
      types.UInt32,
      rowCount,
      arena,
    );
    return dictionaryColumn(flatten(choices, arena), dataOf(indexes) as Uint32Array);
  };
  return { type, run };
}

function bindTransform(call: Call): Implementation {
  const keys = constantItems(call, 1);
  const results = constantItems(call, 2);
  if (keys.length !== results.length) throw call.error('BAD_ARGUMENTS', 'the two arrays have different sizes');
  const branches = keys.map((key, index): Branch => {
    const matches = matcher(call, key);
    const result = results[index];
    return {
      result,
      column: (_, rowCount) => repeatValue(result.type, rowCount, result.constant),
      mask: ([subject], rowCount, arena) => matches(subject, repeatValue(key.type, rowCount, key.constant), arena),
    };
  });
  const otherwise = call.args.length === 4 ? 3 : 0;
  const general = bindChoice(call, branches, argumentBranch(call, otherwise), false);
  const [subject] = call.types;
  const isExact =
    (subject.kind === 'Integer' || subject.kind === 'String') && keys.every(({ type }) => type.kind === subject.kind);
  return isExact && keys.length >= MIN_LOOKUP_KEYS ? bindLookup(call, general.type, keys, results, otherwise) : general;
}

const CHOICE = { seesNulls: true, lowCardinality: 'dropped' } as const;

export const conditionalFunctions: readonly ScalarFunction[] = [
  defineFunction({
    ...CHOICE,
    name: 'if',
    anyCase: true,
    description: 'The second argument if the first holds, or else the third.',
    arity: 3,
    bind: bindConditions,
  }),
  defineFunction({
    ...CHOICE,
    name: 'multiIf',
    aliases: ['caseWithoutExpression'],
    description: 'The result after the first condition that holds, or else the last argument.',
    arity: [3, MANY],
    bind: bindConditions,
  }),
  defineFunction({
    ...CHOICE,
    name: 'caseWithExpression',
    description: 'CASE x WHEN a THEN b … ELSE c END.',
    arity: [4, MANY],
    bind: bindCase,
  }),
  defineFunction({
    name: 'transform',
    seesNulls: true,
    description: 'Looks a value up in one array, and gives the matching item of another.',
    arity: [3, 4],
    bind: bindTransform,
  }),
];
