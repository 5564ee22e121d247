// Directories of aggregate states. `sketches` has those that are estimates; `exact-states` has states of the same functions
// from when they kept every value. Each archive has its own frozen copy of the questions.

const rows = (
  first,
  count,
) => `(SELECT number, cityHash64(number) AS hash, toUInt64(number % 2) AS g, toUInt32(hash % 9000) AS millis,
  toString(intDiv(20, 1 + hash % 20)) AS word, if(hash % 7 = 0, NULL, intDiv(20, 1 + hash % 20)) AS maybe FROM numbers(${first}, ${count}))`;

// The name, the parameters and the arguments.
const SHARED = [
  ['uniqCombined', '(12)', 'hash'],
  ['uniqCombined64', '', 'word'],
  ['uniqUpTo', '(9)', 'word'],
  ['topK', '(3)', 'word'],
  ['topK', '(3)', 'maybe'],
  ['topKWeighted', '(3)', 'maybe, 2'],
  ['quantile', '(0.3)', 'millis'],
  ['quantileExactLow', '', 'millis'],
  ['quantileTiming', '(0.9)', 'millis'],
  ['quantileExactWeighted', '', 'millis, 2'],
  ['groupBitmap', '', 'hash'],
  ['windowFunnel', '(3)', "millis, word = '1', word = '2', word = '20'"],
  ['windowFunnel', '(3)', 'millis, maybe = 1, maybe = 2, maybe = 20'],
  ['sumMap', '', '[word], [maybe]'],
];
const SKETCHES = [
  ['uniqCombined', '(13)', 'toUInt128(hash)'],
  ['uniqHLL12', '', 'hash'],
  ['approx_top_k', '(3)', 'number % 2 + intDiv(900, 1 + hash % 900) * 2'],
  ['quantile', '', 'toDecimal128(millis, 1)'],
  ['quantileDeterministic', '', 'millis, hash'],
  ['quantileGK', '(50, 0.5)', 'millis'],
  ['quantileTimingWeighted', '', 'millis, 2'],
];

function directoryOf(calls, shown = (call) => call) {
  const states = calls.map(([name, parameters, args], place) => `${name}State${parameters}(${args}) AS s${place}`);
  const select = (first) => `SELECT g, ${states} FROM ${rows(first, 1200)} GROUP BY g`;
  const merged = `SELECT ${calls.map(([name, parameters], place) => shown(`${name}Merge${parameters}(s${place})`))} FROM states GROUP BY g ORDER BY g`;
  const history = [`CREATE TABLE states ENGINE = AggregatingMergeTree ORDER BY g AS ${select(0)}`];
  return {
    HISTORY: history,
    HISTORY_FOR_CLICKHOUSE: history,
    QUESTIONS: [merged, `INSERT INTO states ${select(1200)}`, 'OPTIMIZE TABLE states FINAL', merged],
  };
}

export const AGGREGATE_DIRECTORIES = {
  'exact-states': directoryOf(SHARED),
  sketches: directoryOf([...SHARED, ...SKETCHES]),
  'dd-sketches': directoryOf(
    [
      ['quantileDD', '(0.01, 0.9)', 'millis'],
      ['quantilesDD', '(0.2, 0, 0.5)', 'millis - 500'],
    ],
    // The last digit depends on the platform's `exp`.
    (call) => `arrayMap(x -> round(x, 6), arrayFlatten([${call}]))`,
  ),
};
