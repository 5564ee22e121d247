import { type DataType, type FixedColumn, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { byChance } from '../define/by-chance.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { combine, constantOperand, fill, numberOperand } from '../vectors/numbers.js';

export function randomBits(type: DataType & { width: number }, rowCount: number, arena: Arena): FixedColumn {
  const [seed] = crypto.getRandomValues(new BigUint64Array(1));
  return fill(type, rowCount, arena, (target) =>
    kernels.fillRandomly(seed, Math.ceil((rowCount * type.width) / 8), target),
  );
}

function randomFractions(rowCount: number, arena: Arena): FixedColumn {
  const bits = numberOperand(randomBits(types.UInt32, rowCount, arena), types.UInt32, types.Float64, arena);
  return combine('multiply', bits, constantOperand(2 ** -32, 'f64', arena), types.Float64, rowCount, arena);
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
];

export const uniformRandomFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
