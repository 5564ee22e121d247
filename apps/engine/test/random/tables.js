// The tables that random queries read.
export const SEED = Number(process.env.MT_SEED ?? 1);

/** A number below `bound` that depends on the row, the seed and `salt`. */
const noise = (salt, bound) => `toInt64(cityHash64(number, ${SEED}, ${salt}) % ${bound})`;

const factRows = (first) => `
  INSERT INTO facts SELECT number, ${noise(1, 9)} - 2, nullIf(${noise(2, 6)}, 5), ['', 'ant', 'bee', 'beetle', 'Cat'][${noise(3, 5)} + 1],
    ['red', 'green', ''][${noise(4, 3)} + 1], toDate('2024-01-25') + ${noise(5, 50)}, ${noise(6, 40)} / 4 - 3, ${noise(7, 900)} / 4,
    arrayMap(x -> x * ${noise(8, 3)}, range(${noise(9, 4)}))
  FROM numbers(${first}, 30)`;

export const SETUP = [
  // With the last, ClickHouse gives a key that a row of totals lacks the value of the key's function at zero.
  'SET use_variant_as_common_type = 0, compile_expressions = 0, optimize_injective_functions_in_group_by = 0',
  `CREATE TABLE facts (
    id UInt32, k Int16, n Nullable(UInt8), s String, tag LowCardinality(String), day Date, f Float64, price Decimal(9, 2), list Array(UInt8),
    INDEX by_n n TYPE set(3), INDEX by_f f TYPE minmax, INDEX by_s s TYPE bloom_filter,
    INDEX by_item list TYPE bloom_filter,
    PROJECTION by_tag (SELECT tag, s, count(), sum(k), max(f) GROUP BY tag, s)
  ) ENGINE = MergeTree PARTITION BY toYYYYMM(day) ORDER BY (k, s, day) SETTINGS index_granularity = 4`,
  factRows(0),
  factRows(30),
  'CREATE TABLE kinds (k Int32, m Nullable(Int8), label String, since Date) ENGINE = MergeTree ORDER BY k',
  `INSERT INTO kinds SELECT number - 3 + intDiv(number, 4), nullIf(${noise(10, 5)}, 0), ['ant', 'bee', 'red', ''][${noise(11, 4)} + 1],
    toDate('2024-01-20') + number * 5 FROM numbers(10)`,
  // Large enough that the planner chooses the order of its joins.
  `CREATE TABLE visits (fact UInt32, guest Nullable(UInt16), shop UInt8, spent Int32)
    ENGINE = MergeTree ORDER BY (shop, fact) SETTINGS index_granularity = 512`,
  `INSERT INTO visits SELECT ${noise(12, 70)}, nullIf(${noise(13, 45)}, 3), ${noise(14, 14)}, ${noise(15, 100)} - 10 FROM numbers(21000)`,
  'CREATE TABLE guests (who Int64, home Nullable(Int32), name String, likes LowCardinality(String)) ENGINE = MergeTree ORDER BY who',
  `INSERT INTO guests SELECT number + 2 - intDiv(number, 38), nullIf(${noise(16, 8)} - 2, 4), concat('g', toString(number % 9)),
    ['red', 'green', 'ant'][${noise(17, 3)} + 1] FROM numbers(40)`,
  'CREATE TABLE shops (site UInt16, town Int16, sign Nullable(String)) ENGINE = Memory',
  `INSERT INTO shops SELECT number + 1, ${noise(18, 7)} - 2, ['ant', 'bee', NULL][${noise(19, 3)} + 1] FROM numbers(15)`,
];
