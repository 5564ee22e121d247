// Times from text: by best effort, or by a pattern in MySQL's or Joda's syntax.

import { concatBytes, decodeLatin1 } from '@mt/bytes';
import {
  type DataType,
  dateTime64Type,
  dateTimeType,
  isInteger,
  isStringLike,
  nullableType,
  type Value,
} from '@mt/columns';
import { isZeroTime, parseBestEffort, ticksOf } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { type ScalarCall, scalars, TIME_OUT_OF_RANGE } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import { ANY, BadValue, bindFormula, TEXT } from '../define/formula.js';
import { bindLastStep } from '../define/scalar.js';
import { fromByteText } from '../strings/text.js';
import { scaleOf } from '../vectors/numbers.js';
import { ticksOfWritten, writtenTimes } from './by-kernel.js';
import { Clock, zoneArgument } from './clock.js';
import { wrapsDates } from './overflow.js';
import {
  encodeSteps,
  jodaStep,
  layoutOf,
  MYSQL_STEPS,
  mysqlSteps,
  type Step,
  splitJodaPattern,
  step,
  timeNames,
} from './patterns.js';

type Fallback = '' | 'OrNull' | 'OrZero';

const MAX_FRACTION_DIGITS = 6;
/** The dates that a kernel reads, ahead of best effort. A time of day may follow each. */
const USUAL_DATES = ['%Y-%m-%d', '%Y/%m/%d', '%a, %d %b %Y', '%d %b %Y'];
const USUAL_TIMES = ['%F %T', '%FT%T'];
const DAY_FIRST_DATES = ['%d/%m/%Y', '%d.%m.%Y', '%d-%m-%Y'];
const MONTH_FIRST_DATES = ['%m/%d/%Y', '%m-%d-%Y'];

function readingSteps(call: Call, pattern: string): Step[] {
  return mysqlSteps(call, pattern, (letter) => {
    if (!MYSQL_STEPS[letter] || letter === 'Q')
      throw call.error('BAD_ARGUMENTS', `%${letter} cannot be used in a pattern`);
    return letter === 'e' ? step('spacedDay', 2, 1) : MYSQL_STEPS[letter];
  });
}

function jodaReadingStep(call: Call, letter: string, count: number, isBeforeField: boolean): Step {
  if (letter === 'G' || letter === 'Z') return step(letter === 'G' ? 'era' : 'offset', 0);
  const written = jodaStep(letter, count);
  if (!written) throw call.error('NOT_IMPLEMENTED', `${letter} is not supported in a pattern`);
  const { field } = written;
  if (field === 'monthName' || field === 'weekdayName' || field === 'half') return written;
  const digitCount = 'Yyx'.includes(letter) ? (isBeforeField ? count : 4) : ({ e: 1, D: 3 }[letter] ?? 2);
  return {
    ...step(letter === 'x' && count === 2 ? 'shortWeekYear' : field, Math.max(count, digitCount), 1),
    scale: count,
  };
}

function jodaSteps(call: Call, pattern: string): Step[] {
  return splitJodaPattern(call, pattern).map(({ letter, text }, index, pieces) =>
    letter ? jodaReadingStep(call, letter, text.length, pieces[index + 1]?.letter !== undefined) : text,
  );
}

function notATime(text: string, outOfRangeOf: DataType | undefined): BadValue {
  const problem = `'${fromByteText(text)}' is not a time${outOfRangeOf ? ` that ${outOfRangeOf.kind} holds` : ''}`;
  return new BadValue(problem, 'CANNOT_PARSE_DATETIME');
}

/** Reads by the first of some patterns that fits. With `general`, that gets the rows which none does. */
function bindPatterns(
  call: Call,
  type: DataType,
  fallback: Fallback,
  patterns: Step[][],
  general?: Implementation,
): Implementation {
  const clock = new Clock(type, call.context.timeZone);
  const steps = encodeSteps(...patterns);
  const usual = general ? USUAL_TIMES.map((pattern) => readingSteps(call, pattern)) : patterns;
  const layouts = usual.flatMap((pattern) => layoutOf(pattern) ?? []);
  const joined = concatBytes(layouts);
  const kernel = ([texts]: readonly Input[], rowCount: number, arena: Arena): ScalarCall => {
    const written = writtenTimes(
      scalars.parseTime(texts, joined, layouts.length, steps, patterns.length, Boolean(general), timeNames()),
      rowCount,
      arena,
    );
    return ticksOfWritten(written, clock, general ? 'declined' : 'rejected', arena);
  };
  const failure = (reason: number, text: string): BadValue =>
    notATime(text, reason === TIME_OUT_OF_RANGE ? type : undefined);
  const options = { general, failure: fallback ? undefined : failure };
  return bindLastStep(call, [TEXT, ANY], fallback === 'OrNull' ? nullableType(type) : type, kernel, options);
}

function bindAnyForm(call: Call, type: DataType, fallback: Fallback, isMonthFirst: boolean): Implementation {
  const { zone } = new Clock(type, call.context.timeZone);
  const wraps = wrapsDates(call);
  return bindFormula(call, [TEXT, ANY], fallback === 'OrNull' ? nullableType(type) : type, (text): Value => {
    const written = parseBestEffort(text.replace(/\0+$/, ''), isMonthFirst, false, call.context.heldTimeMs);
    const ticks =
      written && ticksOf(written, type.kind as 'DateTime', scaleOf(type), zone, !(wraps || isZeroTime(written)));
    if (ticks === undefined && !fallback) throw notATime(text, written && type);
    return ticks ?? (fallback === 'OrNull' ? null : 0);
  });
}

/** The three forms of a parser. */
function parsers(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  bind: (call: Call, fallback: Fallback) => Implementation,
): FunctionDefinition[] {
  return (['', 'OrNull', 'OrZero'] as const).map((fallback) => ({
    name: name + fallback,
    description: fallback ? `${name}, but ${fallback === 'OrNull' ? 'NULL' : 'zero'} where that fails.` : description,
    arity,
    bind: (call) => bind(call, fallback),
  }));
}

function bestEffortParsers(width: '' | '32' | '64', region: '' | 'US'): FunctionDefinition[] {
  const description = `Reads a time in any common form${region && ', with the month before the day'}.`;
  return parsers(
    `parseDateTime${width}BestEffort${region}`,
    description,
    [1, width === '32' ? 2 : 3],
    (call, fallback) => {
      const hasScale = width === '64' || (call.args.length > 1 && isInteger(call.types[1]));
      const scale = hasScale ? call.constantInteger(1, 3) : 0;
      const zone = zoneArgument(call, hasScale ? 2 : 1);
      const type = width === '64' || scale > 0 ? dateTime64Type(scale, zone) : dateTimeType(zone);
      const dates = [...USUAL_DATES, ...(region ? MONTH_FIRST_DATES : DAY_FIRST_DATES)];
      const patterns = [
        ...dates.map((date) => [...readingSteps(call, date), step('usualClock', 0)]),
        [step('unixTime', 0)],
      ];
      return bindPatterns(call, type, fallback, patterns, bindAnyForm(call, type, fallback, region === 'US'));
    },
  );
}

function patternParsers(width: '' | '64', syntax: '' | 'InJodaSyntax'): FunctionDefinition[] {
  const description = `Reads a time by a pattern in ${syntax ? 'Joda' : 'MySQL'}'s syntax.`;
  return parsers(`parseDateTime${width}${syntax}`, description, [1, 3], (call, fallback) => {
    call.expectAll(isStringLike, 'a string');
    const standard = syntax ? 'yyyy-MM-dd HH:mm:ss' : `%Y-%m-%d %H:%i:%s${width && '.%f'}`;
    const pattern = call.args.length > 1 ? decodeLatin1(call.constant(1) as Uint8Array) : standard;
    const steps = (syntax ? jodaSteps : readingSteps)(call, pattern);
    const scale = syntax
      ? (splitJodaPattern(call, pattern).find(({ letter }) => letter === 'S')?.text.length ?? 0)
      : MAX_FRACTION_DIGITS;
    if (width && scale > MAX_FRACTION_DIGITS)
      throw call.error('CANNOT_PARSE_DATETIME', `a fraction may have ${MAX_FRACTION_DIGITS} digits at most`);
    const zone = zoneArgument(call, 2) ?? call.context.timeZone;
    return bindPatterns(call, width ? dateTime64Type(scale, zone) : dateTimeType(zone), fallback, [steps]);
  });
}

const SQL_NAMES: Readonly<Record<string, string[]>> = {
  parseDateTime: ['TO_UNIXTIME'],
  parseDateTimeOrNull: ['str_to_date'],
};

export const timeParsers = (): FunctionDefinition[] =>
  [
    ...(['', '32', '64'] as const).flatMap((width) => bestEffortParsers(width, '')),
    ...(['', '64'] as const).flatMap((width) => [
      ...bestEffortParsers(width, 'US'),
      ...patternParsers(width, ''),
      ...patternParsers(width, 'InJodaSyntax'),
    ]),
  ].map((definition) => ({ ...definition, sqlAliases: SQL_NAMES[definition.name] }));
