export { backupFolder } from './backup/lazy.js';
export { bareHost } from './bare-host.js';
export {
  analyzeColumns,
  columnsUsed,
  defaultOf,
  definitionContext,
  hasVolatileDefault,
  isStored,
  orNull,
  otherMembers,
  plainField,
  ROW_EXISTS,
  relationColumns,
  storedFields,
  withNameColumns,
  withOwnColumns,
} from './columns/columns.js';
export { Completer } from './columns/complete.js';
export { refreshDefaults } from './columns/lookups.js';
export { normalizeColumns, requireStatisticsAllowed } from './columns/normalize-columns.js';
export { RowScope } from './columns/row-scope.js';
export { parseStructure } from './columns/structure.js';
export { type ConfigElement, childNamed, loadConfig } from './config/config.js';
export type { Database } from './database.js';
export { storedDefinitions } from './directory/definitions.js';
export { inlineDiskOf, policyOf } from './directory/disks.js';
export {
  listOrEmpty,
  makeDurableFolder,
  parseStored,
  readText,
  renameDurably,
  requireWritable,
} from './directory/files.js';
export { readZone } from './directory/stored-zone.js';
export { Compressions, compressionsOf } from './files/compression.js';
export { filesRelation, filesSource } from './files/files-relation.js';
export type { Bytes, OutsideTable } from './files/given-bytes.js';
export { type Absence, expandBraces, hasGlobs, hasWildcards, pathMatcher, reportUnmatched } from './files/globs.js';
export { allowedUrl, redirectVetter, shownUrl } from './files/hosts.js';
export type { Packing } from './files/read-file.js';
export { filesAt, filesIfAny, localFilesOf, schemeOf, shownUrlText } from './files/schemes.js';
export { streamedFile } from './files/streamed-file.js';
export { continuing, encodeFile, writeFile } from './files/write-file.js';
export { countingReads } from './input/from-format.js';
export type { Row, Rows } from './input/from-javascript.js';
export { blocksFromQuery } from './input/from-query.js';
export { textParameters } from './input/parameters.js';
export type { BlockClient, RowsRequest } from './interfaces/client.js';
export type { TableColumn } from './interfaces/column.js';
export type { Compression } from './interfaces/compression.js';
export type { KnownTable, OtherTables, Services, TableContext } from './interfaces/context.js';
export type {
  DataFile,
  FileAccess,
  FileScheme,
  HeaderList,
  LocalFiles,
  LocalWrite,
  SchemeRequest,
  SchemeWrite,
} from './interfaces/files.js';
export type { DirectoryLock, Host } from './interfaces/host.js';
export type { PluginLibrary } from './interfaces/library.js';
export type { Output, Trailer } from './interfaces/output.js';
export type { LookupFunctions, Plugin, SystemTable } from './interfaces/plugin.js';
export type { Credentials, KnownUser } from './interfaces/rights.js';
export type {
  Alteration,
  BackgroundTask,
  CheckOutcome,
  OpenTable,
  TableParts,
  TableTotals,
  ZoneVerdict,
} from './interfaces/table.js';
export type {
  EngineClause,
  EngineMethods,
  EngineTraits,
  SecretArguments,
  TableEngine,
  TableToOpen,
  TableZone,
} from './interfaces/table-engine.js';
export type {
  FunctionTarget,
  TableFunction,
  TableFunctionCall,
  TableFunctionMethods,
  TableFunctionTraits,
} from './interfaces/table-function.js';
export { emptyContext } from './make-instance.js';
export type { Progress, StatementMonitor } from './monitor/monitor.js';
export { type Listing, type ReadSnapshot, StaleSnapshotError } from './monitor/statement-snapshot.js';
export { openDatabase } from './open.js';
export type { DatabaseOptions, OpenOptions } from './options.js';
export { blockOfCells, fieldsOf, secondsOf, uuidValue } from './output/cells.js';
export { encodeOutput } from './output/encode.js';
export { argumentValues, checkArgumentCount, textArgument, textOf } from './plugins/arguments.js';
export { lazyEngine, lazyTableFunction } from './plugins/lazy.js';
export { listingTable, type SystemColumns, type SystemRelation } from './plugins/listing-table.js';
export { checkPlugins } from './plugins/plugin-set.js';
export { settingsTable } from './plugins/settings-table.js';
export { type CustomEngine, type CustomTable, simpleEngine } from './plugins/simple-engine.js';
export { type ReadSplit, type SplitPlan, splitsRelation } from './plugins/splits-relation.js';
export { type Surroundings, surroundingsOf } from './plugins/surroundings.js';
export type { Result, RowOptions, Statistics } from './result/result.js';
export type { InsertOptions, InsertOutcome, QueryOptions, Session, SessionOptions, WatchOptions } from './session.js';
export { QUERY_SETTINGS, type QuerySettingValues } from './settings/query-settings.js';
export {
  changeSettings,
  describeSettings,
  hasSetting,
  namePatterns,
  type SettingTable,
  type SettingValues,
  settingNumber,
  settingValues,
} from './settings/settings.js';
export { needsSingleNode } from './statements/single-node.js';
export { columnsNamed } from './syntax/alter-columns.js';
export { changesRowsOnly, refuseUnfit, suitsAnyEngine } from './syntax/alter-commands.js';
export { alterDefinition, fateOf } from './syntax/alter-definition.js';
export { codecText, type Definition, engineCall, engineNameOf, withEngineArguments } from './syntax/definition.js';
export { displayName, isSameName, type QualifiedName, splitName } from './syntax/names.js';
export { AUTOMATIC_STATISTICS, listedStatistics, statisticsOfColumn } from './syntax/statistics.js';
export { qualifyTables, selectAllFrom } from './syntax/stored-query.js';
export { findSyntax, isCall, mapSyntax, namesIn, writtenText } from './syntax/walk.js';
