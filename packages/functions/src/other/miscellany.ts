import { encodeUtf8 } from '@mt/bytes';
import { type DataType, type FixedColumn, fixedColumn, repeatValue, types } from '@mt/columns';
import { truthMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { byChance } from '../define/by-chance.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { constantResult } from '../define/templates.js';
import { isCondition } from '../logic/truth.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill } from '../vectors/numbers.js';

export function randomBits(type: DataType & { width: number }, rowCount: number, arena: Arena): FixedColumn {
  const [seed] = crypto.getRandomValues(new BigUint64Array(1));
  return fill(type, rowCount, arena, (target) =>
    kernels.fillRandomly(seed, Math.ceil((rowCount * type.width) / 8), target),
  );
}

function randomFractions(rowCount: number, arena: Arena): FixedColumn {
  return fixedColumn(
    Float64Array.from(randomBits(types.UInt32, rowCount, arena).data as Uint32Array, (bits) => bits / 2 ** 32),
  );
}

/** The version and variant bits of a random UUID lie in these bytes of the stored value. */
function randomUuids(rowCount: number, arena: Arena): FixedColumn {
  const column = randomBits(types.UUID, rowCount, arena) as FixedColumn<Uint8Array>;
  for (let start = 0; start < column.data.length; start += 16) {
    column.data[start + 1] = (column.data[start + 1] & 0x0f) | 0x40;
    column.data[start + 15] = (column.data[start + 15] & 0x3f) | 0x80;
  }
  return column;
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    ...byChance('rand', 'A random UInt32.', types.UInt32, (rowCount, arena) =>
      randomBits(types.UInt32, rowCount, arena),
    ),
    anyCase: true,
    aliases: ['rand32'],
  },
  byChance('rand64', 'A random UInt64.', types.UInt64, (rowCount, arena) => randomBits(types.UInt64, rowCount, arena)),
  byChance('randCanonical', 'A random Float64 from 0 up to 1.', types.Float64, randomFractions),
  byChance('generateUUIDv4', 'A random UUID.', types.UUID, randomUuids),
  {
    name: 'currentDatabase',
    sqlAliases: ['DATABASE', 'SCHEMA', 'current_database'],
    description: "The session's database.",
    arity: 0,
    bind: ({ context }) => ({
      ...constantResult(types.String, encodeUtf8(context.database ?? 'default')),
      dependsOn: 'statement',
    }),
  },
  {
    name: 'indexHint',
    description: 'Always 1. Its arguments only help to choose the granules to read.',
    arity: [0, MANY],
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: () => ({ ...constantResult(types.UInt8, 1), constant: undefined }),
  },
  {
    name: 'throwIf',
    description: 'Fails, with a message if one is given, where the condition holds; otherwise 0.',
    arity: [1, 2],
    bind(call) {
      const type = call.expect(0, isCondition, 'a number');
      const message = call.args.length > 1 ? call.constantText(1) : 'the condition holds';
      return {
        type: types.UInt8,
        canThrow: true,
        run([column], rowCount, arena) {
          if (truthMask(column, type, arena).some(Boolean))
            throw call.error('FUNCTION_THROW_IF_VALUE_IS_NON_ZERO', message);
          return repeatValue(types.UInt8, rowCount);
        },
      };
    },
  },
];

export const miscellany: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
