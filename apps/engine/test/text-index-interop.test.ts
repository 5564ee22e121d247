// Both engines write the same random tables with a text index. The files must hold the same bytes, and each engine must
// then search, check and merge what the other wrote.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '@mt/bytes';
import { decompress } from '@mt/codec';
import { open } from '@mt/engine';
import { openClickHouse, removeTemporaryFolders, scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const TABLES_PER_RUN = 5;
const WORDS = ['a', 'ab', 'the', 'Error', 'error', 'errors', 'timeout', 'x_1', "it's", '3.14', 'a:b', 'é', '数据库'];
const MALFORMED = ['\\xE9', '\\xF0', '\\x80', '\\0'];
const GAPS = [' ', ' ', ' ', ', ', '-', '.', ''];
const TOKENIZERS = [
  'splitByNonAlpha',
  'splitByNonAlpha',
  'splitByString',
  "splitByString([', ', ' ', '-'])",
  'asciiCJK',
  'array',
  'ngrams(1)',
  'ngrams(3)',
  'sparseGrams',
  'sparseGrams(4, 9, 5)',
];

const quoted = (text) => `'${text.replaceAll("'", "\\'")}'`;
const listOf = (texts) => `[${texts.map(quoted).join(', ')}]`;
const anyWord = fc.constantFrom(...WORDS, 'absent', 'n1', 'ERROR', 'rror');
const anyText = fc
  .tuple(fc.array(anyWord, { minLength: 1, maxLength: 2 }), fc.constantFrom(...GAPS))
  .map(([words, gap]) => words.join(gap));

/** `meaning` is the same search with the tokenizer and the processors written out. */
function anySearch({ type, tokenizer, lowers, dropsWords }) {
  const isArray = type.startsWith('Array');
  // ClickHouse's hasToken takes no FixedString.
  const hasToken = type.startsWith('Fixed') ? 'hasAnyTokens' : 'hasToken';
  const prepared = (text) => (lowers ? `lower(${text})` : text);
  const kept = (tokens) => (dropsWords ? `arrayFilter(t -> t NOT IN ('the', 'a'), ${tokens})` : tokens);
  const tokensOf = (text) => `tokens(${prepared(`ifNull(${text}, '')`)}, ${quoted(tokenizer)})`;
  const own = kept(isArray ? `arrayFlatten(arrayMap(x -> ${tokensOf('x')}, s))` : tokensOf('s'));
  const byTokens = (name, needles, tokens) => ({
    sql: `${name}Tokens(s, ${needles})`,
    meaning: `notEmpty(${kept(tokens)}) AND ${name}(${own}, ${kept(tokens)})`,
  });
  const plain = (arbitrary, make) => arbitrary.map((value) => ({ sql: make(value) }));
  const ofTokens = [
    anyText.map((text) => byTokens('hasAll', quoted(text), tokensOf(quoted(text)))),
    fc.array(anyWord, { minLength: 1, maxLength: 3 }).map((words) => byTokens('hasAny', listOf(words), listOf(words))),
    plain(anyText, (text) => `NOT hasAnyTokens(s, ${quoted(text)})`),
  ];
  const ofArrays = [
    plain(anyText, (text) => `has(s, ${quoted(text)})`),
    plain(anyText, (text) => `NOT hasAny(s, [${quoted(text)}, 'a'])`),
  ];
  const ofStrings = [
    plain(fc.constantFrom('error', 'the', 'é', 'n1'), (word) => `${hasToken}(s, '${word}') OR id = 3`),
    plain(fc.constantFrom('error', 'the', 'é', 'n1'), (word) => `${hasToken}(s, '${word}') AND id > 3`),
    plain(anyText, (text) => `s IN (${quoted(text)}, 'error')`),
    plain(anyText, (text) => `s != ${quoted(text)}`),
    ...['LIKE', 'NOT LIKE', 'ILIKE'].map((name) => plain(anyText, (text) => `s ${name} ${quoted(`%${text}%`)}`)),
    plain(anyText, (text) => `startsWith(s, ${quoted(text)}) OR endsWith(s, ${quoted(text)})`),
    plain(anyText, (text) => `match(s, ${quoted(`${text}|^timeout`)})`),
  ];
  return fc.oneof(...ofTokens, ...ofTokens, ...(isArray ? ofArrays : ofStrings));
}

const anyTable = fc
  .record({
    type: fc.constantFrom(
      'String',
      'String',
      'Nullable(String)',
      'LowCardinality(String)',
      'FixedString(80)',
      'Array(String)',
      'Array(Nullable(String))',
    ),
    tokenizer: fc.constantFrom(...TOKENIZERS),
    lowers: fc.constantFrom(false, false, true),
    dropsWords: fc.constantFrom(false, false, false, true),
    options: fc.subarray([
      'dictionary_block_size = 5',
      'dictionary_block_frontcoding_compression = 0',
      'posting_list_block_size = 100',
      "posting_list_codec = 'bitpacking'",
    ]),
    settings: fc.subarray([
      'min_bytes_for_wide_part = 0',
      'index_granularity = 50',
      'compress_marks = 0',
      'packed_skip_index_max_bytes = 1000',
      'vertical_merge_algorithm_min_rows_to_activate = 1, vertical_merge_algorithm_min_columns_to_activate = 1',
    ]),
    engine: fc.constantFrom('MergeTree', 'ReplacingMergeTree'),
    words: fc.subarray([...WORDS, ...MALFORMED], { minLength: 2 }),
    rowCounts: fc.array(fc.constantFrom(1, 7, 60, 400, 1500), { minLength: 2, maxLength: 3 }),
    seed: fc.nat(),
  })
  .chain((table) =>
    fc.array(anySearch(table), { minLength: 8, maxLength: 8 }).map((searches) => ({ ...table, searches })),
  );

function statementsOf(
  { type, tokenizer, lowers, dropsWords, options, settings, engine, words, rowCounts, seed },
  name,
) {
  const args = [
    `tokenizer = ${tokenizer}`,
    ...(lowers ? ['preprocessor = lower(s)'] : []),
    ...(dropsWords ? ["postprocessor = if(s IN ('the', 'a'), '', s)"] : []),
    ...options,
  ];
  const pick = (list, salt) => `${listOf(list)}[cityHash64(number, ${seed}, ${salt}) % ${list.length} + 1]`;
  const word = (place) =>
    `if(cityHash64(number, ${place}) % 9 = 0, 'n' || toString(number % 70), ${pick(words, place)})`;
  const pieces = `arraySlice([${[1, 2, 3, 4].map((place) => `${place > 1 ? `${pick(GAPS, place + 9)} || ` : ''}${word(place)}`)}], 1, number % 5)`;
  const strings = type.includes('Nullable') ? `arrayMap(x -> nullIf(x, 'a'), ${pieces})` : pieces;
  const text = type.includes('Nullable') ? `nullIf(arrayStringConcat(${pieces}), 'a')` : `arrayStringConcat(${pieces})`;
  return [
    `CREATE TABLE ${name} (id UInt32, n UInt8, s ${type}, INDEX bounds n TYPE minmax, INDEX words s TYPE text(${args.join(', ')}))
     ENGINE = ${engine} ORDER BY id SETTINGS ${['max_bytes_to_merge_at_max_space_in_pool = 1', ...settings].join(', ')}`,
    ...rowCounts.map(
      (count, place) =>
        `INSERT INTO ${name} SELECT (number - ${place * 2000}) * ${place + 1}, number % 3, ${type.startsWith('Array') ? strings : text}
         FROM numbers(${place * 2000}, ${count})`,
    ),
  ];
}

async function inClickHouse(directory, work) {
  const clickhouse = openClickHouse(directory);
  try {
    return await work((sql) => clickhouse.text(sql));
  } finally {
    clickhouse.close();
  }
}

async function inOurs(directory, work) {
  await using db = await open(directory);
  return await work(async (sql) => (await (await db.query(sql, { format: 'TabSeparated' })).text()).trimEnd());
}

/** The decoded dictionary and posting lists of each part. */
async function indexFiles(run, name) {
  const paths = await run(
    `SELECT path FROM system.parts WHERE table = '${name.split('.')[1]}' AND active ORDER BY name`,
  );
  const files = [];
  for (const path of paths.split('\n')) {
    files.push(toHex(await decompress(readFileSync(join(path, 'skp_idx_words.dct.idx')))));
    files.push(toHex(readFileSync(join(path, 'skp_idx_words.pst.idx'))));
  }
  return files;
}

const found = (name, condition, settings = '') =>
  `SELECT count(), sum(cityHash64(id, n)) FROM ${name} WHERE ${condition} ${settings && `SETTINGS ${settings}`}`;

async function checkAndSearch(run, { searches, engine }, name) {
  expect(await run(`CHECK TABLE ${name} SETTINGS check_query_single_value_result = 1`)).toBe('1');
  const answers = [];
  for (const source of engine === 'MergeTree' ? [name] : [name, `${name} FINAL`])
    for (const { sql } of searches) answers.push(`${source}: ${sql}: ${await run(found(source, sql))}`);
  return answers;
}

/** ClickHouse's own answers may change with the index. Ours may not, and must be what the search means. */
async function expectRightAnswers(run, table, name, meanings) {
  const withoutIndex = (sql) => run(sql.startsWith('SELECT') ? `${sql} SETTINGS use_skip_indexes = 0` : sql);
  expect(await checkAndSearch(run, table, name)).toEqual(await checkAndSearch(withoutIndex, table, name));
  for (const [sql, answer] of meanings) expect(await run(found(name, sql)), sql).toBe(answer);
}

async function exchangeTables(tables) {
  const [theirs, ours] = [temporaryFolder(), temporaryFolder()];
  const eachTable = (work) => async (run) => {
    await run('CREATE DATABASE IF NOT EXISTS test');
    const results = [];
    for (const [place, table] of tables.entries()) results.push(await work(run, table, `test.t${place}`, place));
    return results;
  };
  async function write(run, table, name) {
    for (const statement of statementsOf(table, name)) await run(statement);
    return indexFiles(run, name);
  }
  async function merge(run, name) {
    await run(`OPTIMIZE TABLE ${name} FINAL`);
    return indexFiles(run, name);
  }

  const known = await inClickHouse(
    theirs,
    eachTable(async (run, table, name) => {
      const files = await write(run, table, name);
      const meanings = [];
      for (const { sql, meaning } of table.searches)
        if (meaning) meanings.push([sql, await run(found(name, meaning, 'use_skip_indexes = 0'))]);
      return { files, meanings, answers: await checkAndSearch(run, table, name) };
    }),
  );
  await inOurs(
    ours,
    eachTable(async (run, table, name, place) => {
      expect(await write(run, table, name), statementsOf(table, name)[0]).toEqual(known[place].files);
    }),
  );
  const mergedFiles = await inOurs(
    theirs,
    eachTable(async (run, table, name, place) => {
      await expectRightAnswers(run, table, name, known[place].meanings);
      return merge(run, name);
    }),
  );
  const mergedAnswers = await inClickHouse(
    ours,
    eachTable(async (run, table, name, place) => {
      expect(await checkAndSearch(run, table, name)).toEqual(known[place].answers);
      expect(mergedFiles[place], statementsOf(table, name)[0]).toEqual(await merge(run, name));
      return checkAndSearch(run, table, name);
    }),
  );
  await inOurs(
    ours,
    eachTable((run, table, name) => expectRightAnswers(run, table, name, [])),
  );
  expect(await inClickHouse(theirs, eachTable(checkAndSearch))).toEqual(mergedAnswers);
  removeTemporaryFolders();
}

test('each engine writes the same text index, and searches, checks and merges the other’s', async () => {
  const anyTables = fc.array(anyTable, { minLength: TABLES_PER_RUN, maxLength: TABLES_PER_RUN });
  await fc.assert(fc.asyncProperty(anyTables, exchangeTables), { ...scaledRuns(1), endOnFailure: true });
});
