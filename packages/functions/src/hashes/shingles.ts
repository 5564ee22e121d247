// SimHash and MinHash, which give like texts like hashes.
import { type ArrayColumn, type Column, takeRows, tupleColumn, tupleType, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { MAX_SHINGLE_SIZE, ShingleUnit, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { INTEGER, STRING } from '../define/formula.js';
import { bindScalar, columnOf } from '../define/scalar.js';
import { STRINGS, TEXT_MODES, type TextMode } from '../strings/text.js';

const { UInt64 } = types;
const DEFAULT_SIZE = 3;
const DEFAULT_HASH_COUNT = 6;

function countAt(call: Call, index: number, fallback: number): number {
  const count = call.constantInteger(index, fallback);
  if (count >= 1 && count <= MAX_SHINGLE_SIZE) return count;
  throw call.error('ARGUMENT_OUT_OF_BOUND', `argument ${index + 1} must be from 1 to ${MAX_SHINGLE_SIZE}`);
}

function asTuples({ offsets, items }: ArrayColumn, count: number, arena: Arena): Column {
  const starts = offsets.subarray(0, -1);
  return tupleColumn(
    Array.from({ length: count }, (_, place) =>
      takeRows(
        items,
        starts.map((start) => start + place),
        arena,
      ),
    ),
  );
}

function bindMinHash(call: Call, unit: number, ignoresCase: boolean, givesShingles: boolean): Implementation {
  call.expect(0, STRING.test, STRING.expected);
  const size = countAt(call, 1, DEFAULT_SIZE);
  const count = countAt(call, 2, DEFAULT_HASH_COUNT);
  const half = givesShingles ? tupleType(Array(count).fill(types.String)) : UInt64;
  return {
    type: tupleType([half, half]),
    run([text], rowCount, arena) {
      const halves = [false, true].map((wantsGreatest) => {
        const operands = [text, unit, size, ignoresCase, count, wantsGreatest] as const;
        if (!givesShingles) return columnOf(scalars.minHash(...operands), UInt64, rowCount, arena);
        return asTuples(
          columnOf(scalars.minHashShingles(...operands), STRINGS, rowCount, arena) as ArrayColumn,
          count,
          arena,
        );
      });
      return tupleColumn(halves);
    },
  };
}

function hashesOf(prefix: 'ngram' | 'wordShingle', { suffix, isUtf8 }: TextMode): FunctionDefinition[] {
  const ignoresCase = suffix.startsWith('CaseInsensitive');
  const unit = prefix === 'wordShingle' ? ShingleUnit.word : isUtf8 ? ShingleUnit.codePoint : ShingleUnit.byte;
  const runs = `runs of ${prefix === 'wordShingle' ? 'words' : isUtf8 ? 'code points' : 'bytes'}${ignoresCase ? ', in any case' : ''}`;
  const bindSimHash = (call: Call): Implementation => {
    const size = countAt(call, 1, DEFAULT_SIZE);
    return bindScalar(call, [STRING, INTEGER], UInt64, (text) => scalars.simHash(text, unit, size, ignoresCase));
  };
  return [
    { name: `${prefix}SimHash${suffix}`, description: `The SimHash of ${runs}.`, arity: [1, 2], bind: bindSimHash },
    {
      name: `${prefix}MinHash${suffix}`,
      description: `Hashes of the least and of the greatest hashes of ${runs}.`,
      arity: [1, 3],
      bind: (call) => bindMinHash(call, unit, ignoresCase, false),
    },
    {
      name: `${prefix}MinHashArg${suffix}`,
      description: `The runs that ${prefix}MinHash${suffix} chooses.`,
      arity: [1, 3],
      bind: (call) => bindMinHash(call, unit, ignoresCase, true),
    },
  ];
}

export const shingleFunctions = (): FunctionDefinition[] =>
  TEXT_MODES.flatMap((mode) => [...hashesOf('ngram', mode), ...hashesOf('wordShingle', mode)]);
