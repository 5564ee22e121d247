// A directory with a refreshable view, and in it a backup and another on that base.

const history = [
  'CREATE DATABASE d ENGINE = Atomic',
  'CREATE TABLE d.t (n UInt32) ENGINE = MergeTree ORDER BY n',
  'CREATE TABLE d.held (n UInt32) ENGINE = Memory',
  'CREATE TABLE d.joined (n UInt32, s String) ENGINE = Join(ANY, LEFT, n)',
  'INSERT INTO d.t VALUES (1), (2)',
  'INSERT INTO d.held VALUES (3)',
  "INSERT INTO d.joined VALUES (4, 'four')",
  "BACKUP DATABASE d TO Disk('default', 'backups/whole')",
  'INSERT INTO d.t VALUES (5)',
  'CREATE MATERIALIZED VIEW d.total REFRESH EVERY 100 YEAR ENGINE = MergeTree ORDER BY s EMPTY AS SELECT sum(n) AS s FROM d.t',
  'SYSTEM REFRESH VIEW d.total',
  'SYSTEM WAIT VIEW d.total',
  "BACKUP DATABASE d TO Disk('default', 'backups/later') SETTINGS base_backup = Disk('default', 'backups/whole')",
];

export const BACKUP_DIRECTORIES = {
  'backups-and-views': {
    HISTORY: history,
    HISTORY_FOR_CLICKHOUSE: history,
    QUESTIONS: [
      'SELECT * FROM d.total',
      "RESTORE TABLE d.t AS d.u, TABLE d.held AS d.again FROM Disk('default', 'backups/later') SETTINGS id = 'r'",
      'SELECT sum(n), (SELECT n FROM d.again) FROM d.u',
      'INSERT INTO d.t VALUES (10)',
      'SYSTEM REFRESH VIEW d.total',
      'SYSTEM WAIT VIEW d.total',
      'SELECT * FROM d.total',
    ],
  },
};
