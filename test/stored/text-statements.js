// A directory with text indexes: each tokenizer, each form of posting list, and both kinds of part.

const INDEXES = {
  words: "tokenizer = splitByNonAlpha, preprocessor = lower(words), postprocessor = if(words = 'the', '', words)",
  pieces: "tokenizer = splitByString([', ', ' ']), dictionary_block_size = 8, posting_list_codec = 'bitpacking'",
  characters: 'tokenizer = asciiCJK, dictionary_block_frontcoding_compression = 0',
  grams: 'tokenizer = ngrams(3), posting_list_block_size = 100',
  sparse: 'tokenizer = sparseGrams(3, 8)',
};
const TEXT = `concat(['The pump', 'the Valve, stuck', '数据库 it''s'][number % 3 + 1], ' n', toString(intDiv(number, number % 9 + 1) % 50))`;

const create = (table, settings) => `CREATE TABLE ${table} (id UInt32, tags Array(String),
  ${Object.keys(INDEXES).map((name) => `${name} String`)}, INDEX by_tags tags TYPE text(tokenizer = array),
  ${Object.entries(INDEXES).map(([name, args]) => `INDEX by_${name} ${name} TYPE text(${args})`)})
  ENGINE = MergeTree ORDER BY id SETTINGS ${settings}`;
const insert = (table, first, count) =>
  `INSERT INTO ${table} SELECT number, [toString(number % 4), 'all'], ${Object.keys(INDEXES).map(() => TEXT)} FROM numbers(${first}, ${count})`;

const SEARCHES = {
  words: "hasAllTokens(words, 'the VALVE')",
  pieces: "hasAnyTokens(pieces, ['Valve', 'n7'])",
  characters: "hasAllTokens(characters, '数 it''s')",
  grams: "grams LIKE '%ve, stuck n1%'",
  sparse: "hasAllTokens(sparse, 'pump n4')",
  tags: "has(tags, '3')",
};
const searches = (table) =>
  Object.entries(SEARCHES).map(
    ([name, condition]) =>
      `SELECT count(), sum(id) FROM ${table} WHERE ${condition} SETTINGS force_data_skipping_indices = 'by_${name}'`,
  );

const history = [
  create('compact', 'index_granularity = 64'),
  insert('compact', 0, 300),
  create('wide', 'min_bytes_for_wide_part = 0'),
  insert('wide', 0, 5000),
];

export const TEXT_DIRECTORIES = {
  'text-index': {
    HISTORY: history,
    HISTORY_FOR_CLICKHOUSE: history,
    QUESTIONS: ['compact', 'wide'].flatMap((table) => [
      ...searches(table),
      `CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`,
      insert(table, 9000, 100),
      `OPTIMIZE TABLE ${table} FINAL`,
      ...searches(table),
    ]),
  },
};
