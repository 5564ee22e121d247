-- case: tokenizers
SELECT tokens('Disk /dev/sda1: 93% full, it''s très_plein');
--: tokens(\'Disk /dev/sda1: 93% full, it\\\'s très_plein\') Array(String)
--> ['Disk','dev','sda1','93','full','it','s','très','plein']

SELECT tokens('a, b,,c', 'splitByString', [', ', ',']), tokens('%21abc', 'splitByString', ['%', '%21']), tokens(' a  b', 'splitByString');
--: tokens(\'a, b,,c\', \'splitByString\', [\', \', \',\']) Array(String) | tokens(\'%21abc\', \'splitByString\', [\'%\', \'%21\']) Array(String) | tokens(\' a  b\', \'splitByString\') Array(String)
--> ['a','b','c'] | ['21abc'] | ['a','b']

SELECT tokens('a_b _ a:b 1:2 1.2 a.1 it''s é中x', 'asciiCJK'), tokens('ab', 'array'), tokens('', 'array');
--: tokens(\'a_b _ a:b 1:2 1.2 a.1 it\\\'s é中x\', \'asciiCJK\') Array(String) | tokens(\'ab\', \'array\') Array(String) | tokens(\'\', \'array\') Array(String)
--> ['a_b','a:b','1','2','1.2','a','1','it\'s','é','中','x'] | ['ab'] | []

SELECT tokens('été', 'ngrams', 2), tokens('abcd', 'ngrams(3)'), tokens(toFixedString('ab', 3), 'ngrams');
--: tokens(\'été\', \'ngrams\', 2) Array(String) | tokens(\'abcd\', \'ngrams(3)\') Array(String) | tokens(toFixedString(\'ab\', 3), \'ngrams\') Array(String)
--> ['ét','té'] | ['abc','bcd'] | ['ab\0']

SELECT tokens('hello world', 'sparseGrams'), tokens('数据库的索引和数据', 'sparseGrams', 5, 8, 6);
--: tokens(\'hello world\', \'sparseGrams\') Array(String) | tokens(\'数据库的索引和数据\', \'sparseGrams\', 5, 8, 6) Array(String)
--> ['hel','ell','hell','llo','hello','lo ','o w',' wo','o wo','lo wo','wor','orl','worl','rld','world'] | ['据库的索引和','数据库的索引和']

SELECT tokens('a', 'words');
--! BAD_ARGUMENTS (36)

SELECT tokens('a', 'splitByString', ['']);
--! BAD_ARGUMENTS (36)

SELECT tokens('a', 'sparseGrams', 5, 4);
--! BAD_ARGUMENTS (36)

SELECT hasAnyTokens('a,b', 'a', 'splitByString(['',''])'), hasAllTokens('a b', []), hasAllTokens('a b', ['a', '']), hasAnyTokens('a', NULL);
--: hasAnyTokens(\'a,b\', \'a\', \'splitByString([\\\',\\\'])\') UInt8 | hasAllTokens(\'a b\', []) UInt8 | hasAllTokens(\'a b\', [\'a\', \'\']) UInt8 | hasAnyTokens(\'a\', NULL) Nullable(Nothing)
--> 1 | 0 | 0 | \N

SELECT hasAllTokens('a b c d e f g h i j', 'j i h g f e d c b a a'), hasAllTokens(['a b', NULL, 'c'], 'a c');
--: hasAllTokens(\'a b c d e f g h i j\', \'j i h g f e d c b a a\') UInt8 | hasAllTokens([\'a b\', NULL, \'c\'], \'a c\') UInt8
--> 1 | 1

SELECT hasPhrase('a a a b', 'a a b'), hasPhrase('a b c', 'a c'), hasPhrase('a', ''), matchPhrase('abcd', 'bcd', 'ngrams(2)');
--: hasPhrase(\'a a a b\', \'a a b\') UInt8 | hasPhrase(\'a b c\', \'a c\') UInt8 | hasPhrase(\'a\', \'\') UInt8 | matchPhrase(\'abcd\', \'bcd\', \'ngrams(2)\') UInt8
--> 1 | 0 | 0 | 1

SELECT hasPhrase('a', 'a', 'array');
--! BAD_ARGUMENTS (36)

SELECT hasAnyTokens('a', materialize('a'));
--! ILLEGAL_COLUMN (44)

-- case: definitions
CREATE TABLE t (s String, INDEX i s TYPE text(tokenizer = ngrams(2)) GRANULARITY 4) ENGINE = MergeTree ORDER BY ();

SELECT name, type, type_full, expr, granularity FROM system.data_skipping_indices WHERE database = 'test';
--: name String | type String | type_full String | expr String | granularity UInt64
--> i | text | text(tokenizer = ngrams(2)) | s | 100000000

ALTER TABLE t ADD INDEX j s TYPE text(tokenizer = array);
--! BAD_ARGUMENTS (36)

CREATE TABLE u (s String, INDEX i s TYPE text) ENGINE = MergeTree ORDER BY ();
--! BAD_ARGUMENTS (36)

CREATE TABLE u (s String, INDEX i s TYPE text(tokenizer = array, size = 1)) ENGINE = MergeTree ORDER BY ();
--! BAD_ARGUMENTS (36)

CREATE TABLE u (s String, INDEX i s TYPE text(tokenizer = array, dictionary_block_size = 0)) ENGINE = MergeTree ORDER BY ();
--! BAD_ARGUMENTS (36)

CREATE TABLE u (s String, INDEX i s TYPE text(tokenizer = array, posting_list_codec = 'zip')) ENGINE = MergeTree ORDER BY ();
--! BAD_ARGUMENTS (36)

CREATE TABLE u (n UInt8, INDEX i n TYPE text(tokenizer = array)) ENGINE = MergeTree ORDER BY ();
--! BAD_ARGUMENTS (36)

CREATE TABLE u (s String, r String, INDEX i (s, r) TYPE text(tokenizer = array)) ENGINE = MergeTree ORDER BY ();
--! INCORRECT_NUMBER_OF_COLUMNS (7)

CREATE TABLE u (s String, INDEX i s TYPE text(tokenizer = array, preprocessor = length(s))) ENGINE = MergeTree ORDER BY ();
--! INCORRECT_QUERY (80)

CREATE TABLE u (s String, r String, INDEX i s TYPE text(tokenizer = array, preprocessor = s || r)) ENGINE = MergeTree ORDER BY ();
--! UNKNOWN_IDENTIFIER (47)

CREATE TABLE u (s String, INDEX i s TYPE text(tokenizer = array, preprocessor = s || toString(rand()))) ENGINE = MergeTree ORDER BY ();
--! INCORRECT_QUERY (80)

CREATE TABLE u (s String, INDEX i s TYPE text(tokenizer = array)) ENGINE = MergeTree ORDER BY () SETTINGS text_index_posting_list_codec = 'bitpacking', text_index_dictionary_block_size = 2;

INSERT INTO u SELECT toString(number % 5) FROM numbers(100);

SELECT count() FROM u WHERE s IN ('1', '4', '7');
--: count() UInt64
--> 40



--= t: 0 rows, digest d914c1eff8c99d21
--= u: 100 rows, digest f91962dcc95123c9

-- case: the functions that it serves
CREATE TABLE t (
  id UInt8, s String, tags Array(LowCardinality(String)), m Map(String, String),
  INDEX words s TYPE text(tokenizer = splitByNonAlpha),
  INDEX labels tags TYPE text(tokenizer = array),
  INDEX names mapKeys(m) TYPE text(tokenizer = array),
  INDEX contents mapValues(m) TYPE text(tokenizer = splitByNonAlpha)
) ENGINE = MergeTree ORDER BY id SETTINGS index_granularity = 1;

INSERT INTO t VALUES
  (1, 'pump restarted at dawn', ['red', 'green'], {'site': 'north pier'}),
  (2, 'Valve stuck, pump stopped', ['red'], {'zone': 'south pier'}),
  (3, '', [''], {}),
  (4, 'dawn', [], {'site': ''});

SELECT groupArray(id) FROM t WHERE s = 'dawn' SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [4]

SELECT groupArray(id) FROM t WHERE s IN ('dawn', '');
--: groupArray(id) Array(UInt8)
--> [3,4]

SELECT groupArray(id) FROM t WHERE s LIKE '%start%' SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE s ILIKE '%VALVE%' SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [2]

SELECT groupArray(id) FROM t WHERE startsWith(s, 'pump re') OR endsWith(s, ' stopped') SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1,2]

SELECT groupArray(id) FROM t WHERE match(s, ' stuck, | at ') SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1,2]

SELECT groupArray(id) FROM t WHERE multiSearchAny(s, [' at ', ' no ']) SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE multiMatchAny(s, [' at ', ' no ']) SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE hasPhrase(s, 'stuck pump') SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [2]

SELECT groupArray(id) FROM t WHERE hasAll(tags, ['red', 'green']) OR has(tags, 'blue') SETTINGS force_data_skipping_indices = 'labels';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE has(tags, '');
-- differs: ClickHouse's index has no empty token, and so loses the row
--> [3]

SELECT groupArray(id) FROM t WHERE mapContains(m, 'site') SETTINGS force_data_skipping_indices = 'names';
--: groupArray(id) Array(UInt8)
--> [1,4]

SELECT groupArray(id) FROM t WHERE m['site'] = 'north pier' SETTINGS force_data_skipping_indices = 'names,contents';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE m['site'] = '';
--: groupArray(id) Array(UInt8)
--> [2,3,4]

SELECT groupArray(id) FROM t WHERE hasAllTokens(m['zone'], 'pier') SETTINGS force_data_skipping_indices = 'contents';
--: groupArray(id) Array(UInt8)
--> [2]

SELECT groupArray(id) FROM t WHERE mapContainsValueLike(m, '% pier') SETTINGS force_data_skipping_indices = 'contents';
--: groupArray(id) Array(UInt8)
--> [1,2]

SELECT groupArray(id) FROM t WHERE hasToken(s, 'Valve') OR has(tags, 'green');
--: groupArray(id) Array(UInt8)
--> [1,2]

SELECT groupArray(id) FROM t WHERE hasToken(s, 'Valve') OR id = 4;
--: groupArray(id) Array(UInt8)
--> [2,4]

SELECT count() FROM t WHERE hasToken(s, 'pump') AND NOT has(tags, 'green');
--: count() UInt64
--> 1

-- case: a preprocessor gives the search its meaning
CREATE TABLE t (id UInt8, s String, lines Array(String), m Map(String, String), shown ALIAS s,
  INDEX words s TYPE text(tokenizer = splitByNonAlpha, preprocessor = lower(s)),
  INDEX grams lines TYPE text(tokenizer = ngrams(3), preprocessor = replaceAll(lines, '-', '')),
  INDEX contents mapValues(m) TYPE text(tokenizer = splitByString, preprocessor = lower(mapValues(m)))
) ENGINE = MergeTree ORDER BY id;

INSERT INTO t VALUES (1, 'Disk FULL', ['ab-cd'], {'k': 'A-b c'}), (2, 'disk fine', ['abc', 'x'], {'k': 'a b'});

SELECT groupArray(id) FROM t WHERE hasToken(s, 'Full');
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE hasAnyTokens(s, ['FULL', 'fine']);
--: groupArray(id) Array(UInt8)
--> [2]

SELECT groupArray(id) FROM t WHERE hasAllTokens(shown, 'DISK full');
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE hasAllTokens(lines, 'b-c-d');
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE has(lines, 'ab-cd') SETTINGS force_data_skipping_indices = 'grams';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE s LIKE 'Disk %' SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE hasAnyTokens(m['k'], 'a');
--: groupArray(id) Array(UInt8)
--> [2]

SELECT groupArray(id) FROM (SELECT id, s AS renamed FROM t) WHERE hasToken(renamed, 'Full');
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(a.id) FROM t AS a JOIN t AS b ON a.id = 3 - b.id WHERE hasToken(b.s, 'Full');
--: groupArray(id) Array(UInt8)
--> [2]

SELECT groupArray(id) FROM t ARRAY JOIN lines WHERE hasAllTokens(lines, 'ab');
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE hasAnyTokens(s, 'Full', 'splitByNonAlpha');
--: groupArray(id) Array(UInt8)
--> []

SELECT groupArray(id) FROM t WHERE hasToken(s, 'Full') SETTINGS use_skip_indexes = 0;
-- differs: ClickHouse applies the preprocessor only where it uses the index
--> [1]

SELECT countIf(hasToken(s, 'Full')) FROM t;
-- differs: ClickHouse applies the preprocessor only where it uses the index
--> 1

ALTER TABLE t RENAME COLUMN s TO body;

SELECT groupArray(id) FROM t WHERE hasToken(body, 'Full');
--: groupArray(id) Array(UInt8)
--> [1]

DELETE FROM t WHERE hasToken(body, 'FINE');
-- differs: it deletes the rows that a SELECT shows, where ClickHouse leaves out the preprocessor

SELECT groupArray(id) FROM t WHERE hasToken(body, 'Disk');
--: groupArray(id) Array(UInt8)
--> [1]

-- case: a postprocessor
CREATE TABLE t (id UInt8, s String,
  INDEX words s TYPE text(tokenizer = splitByNonAlpha, preprocessor = lower(s), postprocessor = if(s IN ('the', 'of'), '', substring(s, 1, 4)))
) ENGINE = MergeTree ORDER BY id;

INSERT INTO t VALUES (1, 'The Pumps of the north'), (2, 'north pumping'), (3, 'the');

SELECT groupArray(id) FROM t WHERE hasToken(s, 'pumped') SETTINGS force_data_skipping_indices = 'words';
--: groupArray(id) Array(UInt8)
--> [1,2]

SELECT groupArray(id) FROM t WHERE hasAllTokens(s, 'the');
--: groupArray(id) Array(UInt8)
--> []

SELECT groupArray(id) FROM t WHERE hasPhrase(s, 'pump northern');
--: groupArray(id) Array(UInt8)
--> [1]

SELECT groupArray(id) FROM t WHERE s = 'the';
--: groupArray(id) Array(UInt8)
--> [3]



--= t: 3 rows, digest 398f1831af5cf337

-- case: through changes
SET mutations_sync = 2;

CREATE TABLE t (id UInt32, s String, n UInt32) ENGINE = MergeTree ORDER BY id SETTINGS min_bytes_for_wide_part = 0, index_granularity = 64;

INSERT INTO t SELECT number, concat('w', toString(number % 7), ' x', toString(number % 100)), 0 FROM numbers(1000);

ALTER TABLE t ADD INDEX words s TYPE text(tokenizer = splitByNonAlpha);

INSERT INTO t SELECT number, concat('w', toString(number % 7), ' y'), 0 FROM numbers(1000, 500);

SELECT count(), sum(id) FROM t WHERE hasAllTokens(s, 'w3');
--: count() UInt64 | sum(id) UInt64
--> 214 | 160179

ALTER TABLE t MATERIALIZE INDEX words;

ALTER TABLE t UPDATE n = 1 WHERE hasToken(s, 'x5');

SELECT count(), sum(n) FROM t WHERE hasToken(s, 'w5');
--: count() UInt64 | sum(n) UInt64
--> 214 | 2

ALTER TABLE t UPDATE s = 'w3 changed' WHERE id % 10 = 0;

SELECT count() FROM t WHERE hasAllTokens(s, 'w3 changed');
--: count() UInt64
--> 150

DELETE FROM t WHERE id % 20 = 0;

SELECT count() FROM t WHERE hasAllTokens(s, 'w3 changed');
--: count() UInt64
--> 75

SELECT id, s FROM t WHERE hasToken(s, 'changed') ORDER BY id DESC LIMIT 2;
--: id UInt32 | s String
--> 1490 | w3 changed
--> 1470 | w3 changed

SELECT id, s FROM t WHERE hasToken(s, 'w1') ORDER BY n DESC, id LIMIT 2;
--: id UInt32 | s String
--> 505 | w1 x5
--> 1 | w1 x1

ALTER TABLE t DELETE WHERE hasToken(s, 'x7');

ALTER TABLE t MODIFY COLUMN s LowCardinality(String);

SELECT count() FROM t WHERE hasAnyTokens(s, 'x7 x8');
--: count() UInt64
--> 10

ALTER TABLE t CLEAR INDEX words;

SELECT count() FROM t WHERE hasAnyTokens(s, 'x7 x8');
--: count() UInt64
--> 10

OPTIMIZE TABLE t FINAL;

SELECT count() FROM t WHERE hasAnyTokens(s, 'x7 x8');
--: count() UInt64
--> 10

SELECT data_compressed_bytes > 0 FROM system.data_skipping_indices WHERE database = 'test';
--: greater(data_compressed_bytes, 0) UInt8
--> 1

ALTER TABLE t DROP INDEX words;

SELECT sum(secondary_indices_compressed_bytes) FROM system.parts WHERE database = 'test' AND active;
--: sum(secondary_indices_compressed_bytes) UInt64
--> 0



--= t: 1415 rows, digest 3855e6592910630f

-- case: a merge may leave an index out
CREATE TABLE t (s String, INDEX words s TYPE text(tokenizer = splitByNonAlpha), INDEX grams lower(s) TYPE text(tokenizer = ngrams))
ENGINE = MergeTree ORDER BY s SETTINGS exclude_materialize_skip_indexes_on_merge = 'grams';

INSERT INTO t VALUES ('Pumps'), ('valve');

OPTIMIZE TABLE t FINAL;

SELECT name, data_compressed_bytes > 0 FROM system.data_skipping_indices WHERE database = 'test' ORDER BY name;
--: name String | greater(data_compressed_bytes, 0) UInt8
--> grams | 0
--> words | 1

ALTER TABLE t MODIFY SETTING materialize_skip_indexes_on_merge = 0;

OPTIMIZE TABLE t FINAL;

SELECT sum(data_compressed_bytes) FROM system.data_skipping_indices WHERE database = 'test';
--: sum(data_compressed_bytes) UInt64
--> 0

SELECT s FROM t WHERE hasAllTokens(lower(s), 'pump');
--: s String
--> Pumps

--= t: 2 rows, digest e25ccf5c5595efe8

-- case: FINAL brings no old version back
CREATE TABLE t (id UInt8, s String, INDEX words s TYPE text(tokenizer = splitByNonAlpha)) ENGINE = ReplacingMergeTree ORDER BY id SETTINGS index_granularity = 1;

SYSTEM STOP MERGES t;

INSERT INTO t VALUES (1, 'old'), (2, 'old'), (3, 'other');

INSERT INTO t VALUES (1, 'new');

SELECT id FROM t FINAL WHERE hasToken(s, 'old');
--: id UInt8
--> 2

SELECT count() FROM t WHERE hasToken(s, 'old');
--: count() UInt64
--> 2



--= t: 4 rows, digest 7d7f1c7446213f10

-- case: NULL and malformed text
CREATE TABLE t (id UInt8, s Nullable(String), r String, INDEX words s TYPE text(tokenizer = splitByNonAlpha), INDEX grams r TYPE text(tokenizer = ngrams(3))) ENGINE = MergeTree ORDER BY id SETTINGS index_granularity = 1;

INSERT INTO t VALUES (1, 'a', 'caf\xE9 error'), (2, NULL, '\xF0err'), (3, 'b', 'an error'), (4, 'b', 'none');

SELECT groupArray(id) FROM t WHERE NOT hasToken(s, 'a');
-- differs: ClickHouse's index takes the NULL for a row without the token
--> [3,4]

SELECT groupArray(id) FROM t WHERE r LIKE '%err%' SETTINGS force_data_skipping_indices = 'grams';
-- differs: ClickHouse's index misses text that follows a malformed sequence
--> [1,2,3]
