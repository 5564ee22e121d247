import { decodeLatin1, notSupported } from '@mt/bytes';
import { type FixedColumn, type FixedType, isStringLike, types } from '@mt/columns';
import { timeTextWriter } from '@mt/columns/internal';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { withFastPath } from '../define/templates.js';
import { bindOnClock } from './by-kernel.js';
import { Clock } from './clock.js';
import { encodeSteps, MYSQL_STEPS, mysqlSteps, type Step, timeNames } from './patterns.js';

/** A sign and all the digits of a 64-bit number. */
const MAX_NUMBER_SIZE = 20;

/** How `timeTextWriter` spells a step, if it can write it. */
function usualSpelling(piece: Step): string | undefined {
  if (typeof piece === 'string') return piece.includes('%') ? undefined : piece;
  const spellings: Record<string, string> = {
    year4: '%Y',
    month2: '%m',
    day2: '%d',
    hour2: '%H',
    minute2: '%i',
    second2: '%S',
  };
  return spellings[piece.field + piece.width];
}

/** Writes the argument at `index` by some steps. */
export function bindSteps(clock: Clock, steps: readonly Step[], index = 0): Implementation {
  const encoded = encodeSteps(steps);
  const sizes = steps.map((piece) => (typeof piece === 'string' ? piece.length : piece.width + MAX_NUMBER_SIZE));
  const maxSize = sizes.reduce((total, size) => total + size, 0);
  const general = bindOnClock(
    clock,
    types.String,
    (time, table) => scalars.formatTime(time, encoded, maxSize, timeNames(), table),
    index,
  );
  const spellings = steps.map(usualSpelling);
  if (spellings.includes(undefined)) return general;
  const write = timeTextWriter(clock.type as FixedType, clock.zone, spellings.join(''));
  return withFastPath(general, (columns, _, arena) => write?.(columns[index] as FixedColumn, arena));
}

export function bindFormatting(call: Call): Implementation {
  const clock = Clock.of(call, 0, 2);
  call.expect(1, isStringLike, 'a string');
  const steps = mysqlSteps(call, decodeLatin1(call.constant(1) as Uint8Array), (letter) => {
    if (!MYSQL_STEPS[letter]) throw notSupported(`%${letter} in a pattern of ${call.name}`);
    return MYSQL_STEPS[letter];
  });
  return bindSteps(clock, steps);
}
