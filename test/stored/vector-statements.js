// The directory `vectors-and-statistics`: a vector index of each quantization, and every kind of column statistics.

const INDEXES = [
  ['f64', 'L2Distance'],
  ['f32', 'dotProduct'],
  ['f16', 'cosineDistance'],
  ['bf16', 'L2Distance'],
  ['i8', 'cosineDistance'],
  ['b1', 'cosineDistance'],
];

const vectorOf = (seed) => `arrayMap(i -> cityHash64(${seed}, i) % 200 / 100 - 1, range(32))`;
const vectors = (first, count) =>
  `INSERT INTO vectors SELECT number, ${vectorOf('number')} FROM numbers(${first}, ${count})`;
const facts = (
  first,
) => `INSERT INTO facts SELECT number, if(number % 5 = 0, NULL, number % 40 / 4), toString(number % 7), number * 1000
  FROM numbers(${first}, 100) SETTINGS materialize_statistics_on_insert = 1`;

// ClickHouse's library build has no countmin, so its table is without that.
const historyWith = (kindsOfText) => [
  `CREATE TABLE vectors (id UInt64, v Array(Float32),
    ${INDEXES.map(([form, distance]) => `INDEX ${form} v TYPE vector_similarity('hnsw', '${distance}', 32, '${form}', 4, 32)`)})
    ENGINE = MergeTree ORDER BY id SETTINGS index_granularity = 16`,
  vectors(0, 100),
  `CREATE TABLE facts (id UInt32, price Nullable(Decimal(9, 2)) STATISTICS(tdigest, uniq, minmax),
    word String STATISTICS(${kindsOfText}), at DateTime('UTC')) ENGINE = MergeTree ORDER BY id`,
  facts(0),
];

const searches = INDEXES.map(([form, distance]) => {
  const others = INDEXES.map(([name]) => name).filter((name) => name !== form);
  return `SELECT id FROM vectors ORDER BY ${distance}(v, ${vectorOf('toUInt64(42)')}) ${distance === 'dotProduct' ? 'DESC' : ''} LIMIT 1
    SETTINGS force_data_skipping_indices = '${form}', ignore_data_skipping_indices = '${others}', vector_search_with_rescoring = 1`;
});
const questions = [
  ...searches,
  `SELECT column, arrayFilter(kind -> kind != 'CountMinSketch', statistics), estimates.min, estimates.max, estimates.cardinality, estimates.null_count
    FROM system.parts_columns WHERE table = 'facts' AND active`,
  ...['vectors', 'facts'].map((table) => `CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`),
];

export const VECTOR_DIRECTORIES = {
  'vectors-and-statistics': {
    HISTORY: historyWith('uniq, countmin'),
    HISTORY_FOR_CLICKHOUSE: historyWith('uniq'),
    QUESTIONS: [
      ...questions,
      vectors(100, 20),
      facts(100),
      'OPTIMIZE TABLE vectors FINAL',
      'OPTIMIZE TABLE facts FINAL',
      ...questions,
    ],
  },
};
