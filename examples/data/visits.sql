-- ClickHouse 26.7 wrote all_1_1_0 from these statements. The rows are made up.
-- Granules and frames are smaller than usual, so that a small part has many.
CREATE TABLE visits (
  site UInt32,
  at DateTime('UTC') CODEC(Delta, ZSTD),
  url String,
  country LowCardinality(String),
  seconds Nullable(UInt16),
  tags Array(String) CODEC(ZSTD),
  INDEX sites site TYPE set(100) GRANULARITY 16
)
ENGINE = MergeTree ORDER BY (site, at)
SETTINGS index_granularity = 512, min_compress_block_size = 4096, min_bytes_for_wide_part = 0,
  packed_skip_index_max_bytes = 0;

INSERT INTO visits
SELECT
  1 + floor(sqrt(cityHash64(number, 1) % 1600)),
  toDateTime('2024-03-01', 'UTC') + number * 60,
  concat('/', ['home', 'docs', 'blog', 'shop'][1 + cityHash64(number, 2) % 4], '/', toString(cityHash64(number, 3) % 12)),
  ['BR', 'DE', 'IN', 'JP', 'US'][1 + cityHash64(number, 4) % 5],
  nullIf(cityHash64(number, 5) % 20, 0) * 15,
  arraySlice(['new', 'mobile', 'paid'], 1, cityHash64(number, 6) % 4)
FROM numbers(16384);
