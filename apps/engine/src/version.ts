/** The release of ClickHouse whose behaviour and formats the engine follows. Clients choose features by it. */
export const CLICKHOUSE_VERSION = '26.7.2.1';
