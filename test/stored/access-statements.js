// A directory with users. ClickHouse keeps its own elsewhere, so it answers only for the rows.

const tables = [
  'CREATE TABLE notes (author String, body String, secret String) ENGINE = MergeTree ORDER BY author',
  "INSERT INTO notes VALUES ('ann', 'first', 'x'), ('bob', 'second', 'y')",
];

const access = [
  'CREATE SETTINGS PROFILE modest SETTINGS max_result_rows = 100 MAX 1000',
  'CREATE ROLE reader SETTINGS PROFILE modest',
  'GRANT SELECT ON default.* TO reader',
  'REVOKE SELECT(secret) ON notes FROM reader',
  "CREATE USER ann IDENTIFIED BY 'open sesame' HOST IP '10.0.0.0/8', LOCAL",
  // The hash is that of the password `bob`.
  "CREATE USER bob IDENTIFIED WITH sha256_hash BY '81b637d8fcd2c6da6359e6963113a1170de795e4b725b84d1e0b4cfd9ec58ce9'",
  'GRANT reader TO ann, bob',
  'CREATE ROW POLICY own ON notes USING author = currentUser() TO reader',
];

export const ACCESS_DIRECTORIES = {
  access: {
    HISTORY: [...tables, ...access],
    HISTORY_FOR_CLICKHOUSE: tables,
    QUESTIONS: ['SELECT * FROM notes ORDER BY author'],
  },
};
