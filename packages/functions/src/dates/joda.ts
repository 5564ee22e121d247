// Patterns in Joda's syntax, such as yyyy-MM-dd.

import { decodeLatin1 } from '@mt/bytes';
import { dateTime64Type, isInteger, types } from '@mt/columns';
import { bindCast } from '../conversions/cast.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { expectString } from '../strings/text.js';
import { Clock } from './clock.js';
import { bindSteps } from './formatting.js';
import { jodaStep, type Step, splitJodaPattern } from './patterns.js';

function writtenStep(call: Call, clock: Clock, letter: string, count: number): Step {
  if (letter === 'G') return count > 3 ? 'Anno Domini' : 'AD';
  const piece = letter === 'z' && count > 3 ? clock.zone.name : jodaStep(letter, count);
  if (!piece) throw call.error('NOT_IMPLEMENTED', `${letter.repeat(count)} is not supported in a pattern`);
  return piece;
}

function bindJodaFormatting(call: Call): Implementation {
  if (isInteger(call.types[0])) return afterCasts(call, [dateTime64Type(0)], bindJodaFormatting);
  const clock = Clock.of(call, 0, 2);
  expectString(call, 1);
  const pieces = splitJodaPattern(call, decodeLatin1(call.constant(1) as Uint8Array));
  return bindSteps(
    clock,
    pieces.map(({ letter, text }) => (letter ? writtenStep(call, clock, letter, text.length) : text)),
  );
}

export const jodaFormatters = (): FunctionDefinition[] => [
  {
    name: 'formatDateTimeInJodaSyntax',
    description: "A time as text, by a pattern such as 'yyyy-MM-dd'.",
    arity: [2, 3],
    bind: bindJodaFormatting,
  },
  {
    name: 'fromUnixTimestampInJodaSyntax',
    description: "fromUnixTimestamp, with a pattern in Joda's syntax.",
    arity: [1, 3],
    bind: (call) => (call.args.length === 1 ? bindCast(call, types.DateTime) : bindJodaFormatting(call)),
  },
];
