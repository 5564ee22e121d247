-- Which inserts a table takes for retries.
CREATE TABLE visits (site UInt8, PROJECTION by_site (SELECT site, count() GROUP BY site)) PARTITION BY site ORDER BY tuple() SETTINGS non_replicated_deduplication_window = 20;
INSERT INTO visits VALUES (1), (2);
INSERT INTO visits VALUES (1), (2);
INSERT INTO visits VALUES (1), (3);
INSERT INTO visits SELECT 4;
INSERT INTO visits SELECT 4;
INSERT INTO visits SELECT 5 ORDER BY ALL;
INSERT INTO visits SELECT 5 ORDER BY ALL;
INSERT INTO visits SELECT 6 SETTINGS insert_deduplication_token = 'six';
INSERT INTO visits SELECT 6 SETTINGS insert_deduplication_token = 'six';
INSERT INTO visits SELECT 7 SETTINGS deduplicate_insert_select = 'force_enable';
--! DEDUPLICATION_IS_NOT_POSSIBLE (764)
INSERT INTO visits SELECT 8 SETTINGS deduplicate_insert_select = 'enable_even_for_bad_queries';
INSERT INTO visits SELECT 8 SETTINGS deduplicate_insert_select = 'enable_even_for_bad_queries';
INSERT INTO visits SETTINGS deduplicate_insert = 'disable' VALUES (1), (2);
SELECT site, count() FROM visits GROUP BY site ORDER BY site;
--: site UInt8 | count() UInt64
--> 1 | 3
--> 2 | 2
--> 3 | 1
--> 4 | 2
--> 5 | 1
--> 6 | 1
--> 8 | 1
CREATE TABLE sums (k UInt8, v UInt8, PROJECTION by_v (SELECT v, sum(k) GROUP BY v)) ORDER BY k;
INSERT INTO sums VALUES (1, 2);
SELECT v, sum(k) FROM sums GROUP BY v SETTINGS force_optimize_projection_name = 'by_v';
--: v UInt8 | sum(k) UInt64
--> 2 | 1
SELECT v, max(k) FROM sums GROUP BY v SETTINGS force_optimize_projection_name = 'by_v';
--! INCORRECT_DATA (117)

--= sums: 1 row, digest 867c5c7324daf607
--= visits: 11 rows, digest d2d7395a9cb8b0dc
