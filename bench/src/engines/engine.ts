/** `MergeTree` reads its files each time, as ClickHouse does. `Cached` is the same with its block cache, as DuckDB has one. */
export const ENGINES = ['MergeTree', 'Cached', 'ClickHouse', 'DuckDB'] as const;
export type EngineName = (typeof ENGINES)[number];

export type Answer = unknown[][];
export type Row = Record<string, unknown>;

export interface Table {
  readonly name: string;
  /** Each column's type in ClickHouse. */
  readonly columns: Readonly<Record<string, string>>;
  readonly key: string;
}

export interface InputFile {
  readonly path: string;
  readonly format: 'Parquet' | 'CSV';
  readonly where?: string;
}

export interface Engine {
  /** Makes the table anew, empty. */
  create(table: Table): Promise<void>;
  load(table: Table, file: InputFile): Promise<void>;
  /** Brings a loaded table to rest, so that no background work runs beside the queries. */
  settle(table: Table): Promise<void>;
  query(sql: string): Promise<Answer>;
  insertObjects(table: Table, rows: Row[]): Promise<unknown>;
  queryObjects(sql: string): Promise<Row[]>;
  close(): Promise<void>;
}

export const sqlString = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export function columnList({ columns }: Table, spell = (type: string): string => type): string {
  return Object.entries(columns)
    .map(([name, type]) => `${name} ${spell(type)}`)
    .join(', ');
}
