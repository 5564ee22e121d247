// Draws typed expressions at random. `MT_EXPRESSIONS=20000 MT_SEED=7` makes a longer run.
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { compareWithClickHouse } from './differential.js';

/** For each kind of value, its columns and literals, and then the calls that give one. `<kind>` is a hole. */
const GRAMMAR = {
  int: [
    'u8 u16 u32 u64 i8 i16 i32 i64 small signed place maybe perhaps 0 1 -3 300 70000',
    `<int> + <int>; <int> - <int>; <int> * <int>; intDiv(<int>, <step>); <int> % <step>; intDivOrZero(<int>, <int>); abs(<int>);
    -(<int>); bitAnd(<int>, <int>); bitXor(<int>, <int>); bitNot(<int>); bitCount(<int>); greatest(<int>, <int>); least(<int>, <int>);
    if(<flag>, <int>, <int>); ifNull(<int>, <int>); nullIf(<int>, <int>); toInt8(<int>); toUInt16(<int>); toInt64(<int>); sign(<float>);
    toUInt8OrNull(<text>); toInt32OrZero(<text>); toInt16OrDefault(<text>); length(<text>); lengthUTF8(<text>); position(<text>, <needle>);
    positionUTF8(<text>, <needle>); countSubstrings(<text>, <needle>); length(<list>); arrayMax(<list>); arrayUniq(<list>); (<list>)[<step>];
    indexOf(<list>, <step>); arrayReduce('count', <list>); toYear(<time>); toDayOfWeek(<time>); toYYYYMMDD(<time>); toISOWeek(<time>);
    dateDiff('day', <time>, <time>); age('month', <time>, <time>); cityHash64(<text>); xxHash32(<text>); murmurHash3_64(<int>, <text>);
    CRC32(<text>); roundToExp2(<step>); byteSwap(<int>); editDistance(<text>, <needle>); countMatches(<text>, <pattern>)`,
  ],
  step: ['small signed divisor 2 -1 7', ''],
  float: [
    'f32 f64 real 0.5 -2.25',
    `<int> / <step>; <float> + <float>; <float> * <int>; <float> - <decimal>; abs(<float>); floor(<float>); round(<float>, 1); toFloat32(<int>);
    toFloat64(<decimal>); toFloat64OrZero(<text>); if(<flag>, <float>, <float>); ifNotFinite(<float>, 0.5); sqrt(<float>)`,
  ],
  decimal: [
    'd32 d64',
    '<decimal> + <decimal>; <decimal> * <step>; <decimal> / <step>; -(<decimal>); round(<decimal>, 1); toDecimal64(<step>, 3)',
  ],
  flag: [
    'flag 1 0',
    `<int> < <int>; <int> = <float>; <text> >= <text>; <time> <= <time>; <decimal> > <step>; <flag> AND <flag>; <flag> OR <flag>; NOT <flag>;
    isNull(<int>); empty(<text>); match(<text>, <pattern>); startsWith(<text>, <needle>); <text> ILIKE '%мир%'; has(<list>, <step>);
    hasAny(<list>, [1, 7]); hasAll(<list>, numbers); isValidUTF8(<text>); <list> < <list>; hasSubstr(<list>, [1])`,
  ],
  text: [
    "text word digits url low note '12' 'Größe'",
    `concat(<text>, <text>); lower(<text>); upperUTF8(<unicode>); substring(<text>, <step>, <step>); substringUTF8(<unicode>, small, 3); left(<text>, 3);
    rightUTF8(<unicode>, 2); trimBoth(<text>); reverse(<text>); replaceAll(<text>, <needle>, '-'); replaceOne(<text>, <needle>, '');
    replaceRegexpAll(<unicode>, <pattern>, '<\\\\0>'); extract(<unicode>, <pattern>); toString(<int>); toString(<float>); toString(<decimal>);
    toString(<time>); toString(<list>); hex(<int>); hex(<text>); base64Encode(<text>); if(<flag>, <text>, <text>); leftPad(<unicode>, 5, 'ab');
    formatDateTime(<time>, '%F %T'); arrayStringConcat(splitByString(<needle>, <unicode>), '|'); substringIndex(<text>, '/', <step>)`,
  ],
  unicode: ['text url long', ''],
  needle: ["'a' 'l' 'ab' '1' 'Мир'", ''],
  pattern: ["'a+' '^.l' '[a-c]{2}' '(\\\\w+),' 'и.' '(?i)м|W' '\\\\d$' '[^a]+?b' '(a|ab)(c|bc)' '\\\\bp'", ''],
  time: [
    'day near time berlin india ticks',
    `toDate(<time>); toDateTime(<time>); toStartOfMonth(<time>); toMonday(<time>); toStartOfDay(<time>); toLastDayOfMonth(<time>);
    addDays(<time>, <step>); addMonths(<time>, <step>); subtractHours(<time>, <step>); toDateTime64(<time>, 2)`,
  ],
  list: [
    'numbers holes [1,2] range(small)',
    `arrayConcat(<list>, <list>); arraySlice(<list>, small, <step>); arrayReverse(<list>); arraySort(<list>); arrayDistinct(<list>);
    arrayMap(x -> x * <step>, <list>); arrayFilter(x -> x > 1, <list>); arrayPushBack(<list>, <step>); arrayPopFront(<list>); [i16, <step>];
    arrayRotateLeft(<list>, small); arrayEnumerateUniq(<list>); arrayCompact(<list>); arrayRemove(<list>, 1)`,
  ],
};

const MAX_DEPTH = 3;
const KINDS = ['int', 'float', 'decimal', 'flag', 'text', 'time', 'list'];

function draw(kind, depth, pick) {
  const [leaves, calls] = GRAMMAR[kind];
  if (calls === '' || depth === 0) return pick(leaves.split(' '));
  const call = pick(calls.split(/;\s+/)).replace(/<([a-z]+)>/g, (_, inner) => draw(inner, pick([0, depth - 1]), pick));
  return /^\w+\(/.test(call) && call.endsWith(')') ? call : `(${call})`;
}

const expressions = fc
  .sample(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat()))), {
    numRuns: Number(process.env.MT_EXPRESSIONS ?? scaledRuns(400).numRuns),
    seed: Number(process.env.MT_SEED ?? 1),
  })
  .map((numbers) => {
    const pick = (options) => options[numbers.next().value % options.length];
    return draw(pick(KINDS), MAX_DEPTH, pick);
  });

const BATCH = 500;
compareWithClickHouse(
  Object.fromEntries(
    Array.from({ length: Math.ceil(expressions.length / BATCH) }, (_, batch) => [
      `random expressions, batch ${batch + 1}`,
      expressions.slice(batch * BATCH, (batch + 1) * BATCH),
    ]),
  ),
);
