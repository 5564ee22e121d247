import { QUERY_SETTINGS, type Session } from '@mt/database';
import { builtInFormats } from '@mt/formats';

const KEYWORDS =
  `SELECT DISTINCT FROM FINAL PREWHERE WHERE GROUP HAVING ORDER LIMIT OFFSET SETTINGS FORMAT WITH UNION JOIN LEFT
  INNER USING ARRAY BETWEEN INTERVAL CASE WHEN THEN ELSE NULL INSERT INTO VALUES INFILE OUTFILE CREATE TABLE TABLES DATABASE DATABASES
  TEMPORARY MATERIALIZED VIEW ENGINE PARTITION PRIMARY DEFAULT ALTER COLUMN UPDATE DELETE DROP TRUNCATE RENAME OPTIMIZE
  DESCRIBE EXPLAIN SHOW EXISTS CHECK SYSTEM`.split(/\s+/);

const NAMES = `SELECT name FROM system.tables UNION ALL SELECT concat(database, '.', name) FROM system.tables
  UNION ALL SELECT name FROM system.columns WHERE database = currentDatabase()
  UNION ALL SELECT name FROM system.databases UNION ALL SELECT name FROM system.functions`;

/** The words that could end the line's last one, and that word, as `readline` takes them. */
export async function completions(line: string, session: Session): Promise<[string[], string]> {
  const word = /[\w.]*$/.exec(line)?.[0] ?? '';
  if (word === '') return [[], word];
  const rows = await session.query(NAMES).then(
    (result) => result.rows<{ name: string }>(),
    () => [],
  );
  const names = [
    ...rows.map(({ name }) => name),
    ...builtInFormats.map(({ name }) => name),
    ...Object.keys(QUERY_SETTINGS.honoured),
  ];
  // A keyword is the same in either case, so it goes on as it was begun.
  const keywords = word === word.toLowerCase() ? KEYWORDS.map((keyword) => keyword.toLowerCase()) : KEYWORDS;
  const fits = (name: string): boolean => /^[\w.]+$/.test(name) && name.startsWith(word);
  return [[...new Set([...keywords, ...names])].filter(fits).sort(), word];
}
