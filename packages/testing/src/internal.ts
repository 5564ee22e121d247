// What this workspace's own tests get as @mt/testing: the package, and the real servers that they are held against.
export * from './index.js';
export { loopbackCertificate } from './workspace/certificate.js';
export { type ClickHouse, openClickHouse, removeTemporaryFolders, temporaryFolder } from './workspace/clickhouse.js';
export { type Minio, minioProgram, startMinio } from './workspace/minio.js';
export { scaledRuns } from './workspace/runs.js';
export { template } from './workspace/template.js';
