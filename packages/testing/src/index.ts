export { type ClickHouse, openClickHouse, removeTemporaryFolders, temporaryFolder } from './clickhouse.js';
export { anyType, anyValue, scalarType, typedValues } from './generators.js';
