// The directory `modern-types`: Time, Time64, BFloat16, geometry, Variant, Dynamic and JSON, in a Wide and a Compact part,
// with a text index, a vector index and statistics.

const TABLES = { wide: 'min_bytes_for_wide_part = 0', compact: 'min_bytes_for_wide_part = 1000000000' };

const create = ([
  table,
  settings,
]) => `CREATE TABLE ${table} (id UInt32, time Time CODEC(T64, LZ4), fine Time64(4) STATISTICS(minmax, uniq),
  half BFloat16 STATISTICS(tdigest, uniq, minmax), vector Array(BFloat16), point Point, polygon Polygon, shape Geometry,
  variant Variant(String, Time, Array(BFloat16)), dynamic Dynamic(max_types = 2), json JSON(max_dynamic_paths = 2, at Time), words String,
  INDEX by_words words TYPE text(tokenizer = splitByNonAlpha), INDEX by_vector vector TYPE vector_similarity('hnsw', 'L2Distance', 3))
  ENGINE = MergeTree ORDER BY (time, id) SETTINGS index_granularity = 16, ${settings}`;

const insert = (
  table,
  first,
  count,
) => `INSERT INTO ${table} SELECT number, number * 977 - 20000, toDecimal64(number, 4) / 8, number / 3 - 5,
  [number, number % 7, 0.5], (number, -0.5), [[(0, 0), (0, number), (2, 1), (0, 0)]],
  readWKT(if(number % 2, concat('POINT(1 ', number, ')'), 'MULTILINESTRING((1 2,3 4),(5 6,7 8))')),
  multiIf(number % 4 = 0, toTime(number)::Dynamic, number % 4 = 1, hex(number)::Dynamic, number % 4 = 2, [toBFloat16(number)]::Dynamic, NULL),
  multiIf(number % 4 = 0, toTime64(number, 1)::Dynamic, number % 4 = 1, toBFloat16(number)::Dynamic, number % 4 = 2, number::Dynamic, readWKTPoint('POINT(1 2)')::Dynamic),
  concat('{"at":"1:00:0', number % 10, '","n":', number, ',"list":[{"x":', number, '}],"rare', number % 5, '":"', number, '"}'),
  concat('word', number % 9, ' row', number)
  FROM numbers(${first}, ${count}) SETTINGS materialize_statistics_on_insert = 1`;

const questions = Object.keys(TABLES).flatMap((table) => [
  `SELECT * FROM ${table} WHERE id % 13 = 0 ORDER BY id`,
  `SELECT count(), sum(cityHash64(toString(tuple(*)))) FROM ${table}`,
  `SELECT id, json.rare1, json.at, variant.Time, dynamic.BFloat16, wkt(shape), polygonAreaCartesian(polygon) FROM ${table}
    WHERE time BETWEEN '-1:00:00' AND '0:30:00' ORDER BY id SETTINGS force_primary_key = 1`,
  `SELECT count() FROM ${table} WHERE hasAllTokens(words, 'word3') SETTINGS force_data_skipping_indices = 'by_words'`,
  `SELECT id FROM ${table} ORDER BY L2Distance(vector, [20.2, 6, 0.5]) LIMIT 3 SETTINGS force_data_skipping_indices = 'by_vector'`,
  `SELECT column, estimates.cardinality FROM system.parts_columns WHERE table = '${table}' AND active AND column IN ('fine', 'half') ORDER BY column`,
  `CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`,
]);

const history = Object.entries(TABLES).flatMap((entry) => [create(entry), insert(entry[0], 0, 60)]);

export const TYPE_DIRECTORIES = {
  'modern-types': {
    HISTORY: history,
    HISTORY_FOR_CLICKHOUSE: history,
    QUESTIONS: [
      ...questions,
      ...Object.keys(TABLES).flatMap((table) => [insert(table, 60, 20), `OPTIMIZE TABLE ${table} FINAL`]),
      ...questions,
    ],
  },
};
