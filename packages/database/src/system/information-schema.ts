// The SQL standard's views of the catalog. Each column is there in lower case and in capitals, as in ClickHouse.
import { MergeTreeError } from '@mt/bytes';
import { type CreateView, parseStatement } from '@mt/sql';

const YES_OR_NO = "Enum8('NO' = 0, 'YES' = 1)";
const TEXT = 'String';
const MAYBE_TEXT = 'Nullable(String)';
const MAYBE_COUNT = 'Nullable(UInt64)';

/** Names with spaces between, their type, and their value. Without one, each is the source's column of that name. */
type Columns = readonly (readonly [names: string, type: string, value?: string])[];

const OF_TABLE: Columns = [
  ['table_catalog table_schema', TEXT, 'source.database'],
  ['table_name', TEXT, 'source.table'],
];
const NO_ROWS = 'system.one AS source WHERE 0';

const VIEWS: Readonly<Record<string, readonly [from: string, columns: Columns]>> = {
  character_sets: ['system.one', [['character_set_name', TEXT, "arrayJoin(['utf8', 'utf8mb4', 'ascii', 'binary'])"]]],
  columns: [
    'system.columns AS source',
    [
      ...OF_TABLE,
      ['column_name', TEXT, 'name'],
      ['ordinal_position', 'UInt64', 'position'],
      ['column_default', TEXT, 'default_expression'],
      ['is_nullable', TEXT, "startsWith(type, 'Nullable(')"],
      ['data_type', TEXT, 'type'],
      ['character_maximum_length', MAYBE_COUNT, 'source.character_octet_length'],
      [
        'character_octet_length numeric_precision numeric_precision_radix numeric_scale datetime_precision',
        MAYBE_COUNT,
      ],
      ['character_set_catalog character_set_schema character_set_name', MAYBE_TEXT, 'NULL'],
      [
        'collation_catalog collation_schema collation_name domain_catalog domain_schema domain_name',
        MAYBE_TEXT,
        'NULL',
      ],
      [
        'extra',
        MAYBE_TEXT,
        "map('DEFAULT', 'DEFAULT_GENERATED', 'MATERIALIZED', 'STORED GENERATED', 'ALIAS', 'VIRTUAL GENERATED')[default_kind]",
      ],
      ['column_comment', TEXT, 'comment'],
      ['column_type', TEXT, 'type'],
    ],
  ],
  engines: [
    'system.table_engines',
    [
      ['engine', TEXT, 'name'],
      ['support', TEXT, "if(name = getSetting('default_table_engine'), 'DEFAULT', 'YES')"],
    ],
  ],
  key_column_usage: [
    'system.columns AS source WHERE is_in_primary_key',
    [
      ['constraint_catalog', TEXT, "'def'"],
      ['constraint_schema', TEXT, 'database'],
      ['constraint_name', MAYBE_TEXT, "'PRIMARY'"],
      ['table_catalog', TEXT, "'def'"],
      ['table_schema', TEXT, 'database'],
      ['table_name', TEXT, 'source.table'],
      ['column_name', MAYBE_TEXT, 'name'],
      ['ordinal_position', 'UInt32', '1'],
      ['position_in_unique_constraint', 'Nullable(UInt32)', 'NULL'],
      ['referenced_table_schema referenced_table_name referenced_column_name', MAYBE_TEXT, 'NULL'],
    ],
  ],
  referential_constraints: [
    NO_ROWS,
    [
      ['constraint_catalog constraint_schema', TEXT, "''"],
      ['constraint_name', MAYBE_TEXT, 'NULL'],
      ['unique_constraint_catalog unique_constraint_schema', TEXT, "''"],
      ['unique_constraint_name', MAYBE_TEXT, 'NULL'],
      ['match_option update_rule delete_rule table_name referenced_table_name', TEXT, "''"],
    ],
  ],
  schemata: [
    'system.databases',
    [
      ['catalog_name schema_name', TEXT, 'name'],
      ['schema_owner', TEXT, "'default'"],
      [
        'default_character_set_catalog default_character_set_schema default_character_set_name sql_path',
        MAYBE_TEXT,
        'NULL',
      ],
    ],
  ],
  statistics: [
    NO_ROWS,
    [
      ['table_catalog table_schema table_name', TEXT, "''"],
      ['non_unique', 'Int32', '0'],
      ['index_schema', TEXT, "''"],
      ['index_name', MAYBE_TEXT, 'NULL'],
      ['seq_in_index', 'UInt32', '0'],
      ['column_name collation', MAYBE_TEXT, 'NULL'],
      ['cardinality sub_part', 'Nullable(Int64)', 'NULL'],
      ['packed', MAYBE_TEXT, 'NULL'],
      ['nullable index_type comment index_comment is_visible', TEXT, "''"],
      ['expression', MAYBE_TEXT, 'NULL'],
    ],
  ],
  tables: [
    'system.tables AS source',
    [
      ...OF_TABLE,
      [
        'table_type',
        TEXT,
        `CASE WHEN is_temporary THEN 'LOCAL TEMPORARY' WHEN endsWith(engine, 'View') THEN 'VIEW' WHEN startsWith(engine, 'System') THEN 'SYSTEM VIEW'
          WHEN has_own_data THEN 'BASE TABLE' ELSE 'FOREIGN TABLE' END`,
      ],
      ['table_rows', MAYBE_COUNT, 'total_rows'],
      ['data_length', MAYBE_COUNT, 'total_bytes'],
      ['index_length', MAYBE_COUNT, 'NULL'],
      ['table_collation', MAYBE_TEXT, "'utf8mb4_0900_ai_ci'"],
      ['table_comment', MAYBE_TEXT, 'comment'],
    ],
  ],
  views: [
    "system.tables AS source WHERE endsWith(engine, 'View')",
    [
      ...OF_TABLE,
      ['view_definition', TEXT, 'as_select'],
      ['check_option', TEXT, "'NONE'"],
      ['is_updatable', YES_OR_NO, '0'],
      ['is_insertable_into', YES_OR_NO, "engine = 'MaterializedView'"],
      ['is_trigger_updatable is_trigger_deletable is_trigger_insertable_into', YES_OR_NO, '0'],
    ],
  ],
};

export const INFORMATION_VIEWS: readonly string[] = Object.keys(VIEWS).flatMap((name) => [name, name.toUpperCase()]);

const definitions = new Map<string, CreateView>();

export function informationView(name: string): CreateView {
  if (!INFORMATION_VIEWS.includes(name))
    throw new MergeTreeError('UNKNOWN_TABLE', `The table information_schema.${name} does not exist`);
  const known = definitions.get(name.toLowerCase());
  if (known) return known;
  const [from, groups] = VIEWS[name.toLowerCase()];
  const columns = groups.flatMap(([names, type, value]) =>
    names.split(' ').map((each) => ({ name: each, type, value: value ?? `source.${each}` })),
  );
  const both = [
    ...columns,
    ...columns.map((column) => ({ ...column, name: column.name.toUpperCase(), value: `\`${column.name}\`` })),
  ];
  const list = (write: (column: (typeof both)[number]) => string): string => both.map(write).join(', ');
  const text = `ATTACH VIEW _ (${list(({ name, type }) => `\`${name}\` ${type}`)}) AS SELECT ${list(({ name, value }) => `${value} AS \`${name}\``)} FROM ${from}`;
  const definition = parseStatement(text) as CreateView;
  definitions.set(name.toLowerCase(), definition);
  return definition;
}
