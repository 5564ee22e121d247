export { type ClickHouse, openClickHouse, removeTemporaryFolders, temporaryFolder } from './clickhouse.js';
export { type DiskCall, type Fault, FragileDisk } from './fragile-disk.js';
export { anyType, anyValue, scalarType, typedValues } from './generators.js';
export { type Minio, minioProgram, startMinio } from './minio.js';
