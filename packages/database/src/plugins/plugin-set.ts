import { MergeTreeError, notSupported, spellingHint } from '@mt/bytes';
import { checkCodecs } from '@mt/codec';
import type { LookupFunctions, Plugin } from '../interfaces/plugin.js';
import type { TableEngine } from '../interfaces/table-engine.js';
import type { TableFunction } from '../interfaces/table-function.js';
import type { SecretOwners } from './secrets.js';

/** ClickHouse's other engines. */
const OTHER_ENGINES =
  /^(Kafka|RabbitMQ|NATS|MySQL|(Materialized)?PostgreSQL|MongoDB|Redis|SQLite|JDBC|ODBC|HDFS|Hive|Azure\w+|S3Queue|COSN|OSS|GCS|Iceberg\w*|DeltaLake\w*|Hudi|Paimon\w*|(Live|Window)View|EmbeddedRocksDB|KeeperMap|Executable(Pool)?|FileLog|TimeSeries|Alias|Loop|Fuzz\w+|ArrowFlight|YTsaurus)$/;

const KINDS = [
  'tableEngines',
  'tableFunctions',
  'systemTables',
  'lookupFunctions',
  'fileSchemes',
  'diskTypes',
  'formats',
  'functions',
  'aggregates',
  'codecs',
  'skipIndexes',
  'mergeEngines',
] as const satisfies readonly (keyof Plugin)[];

type Kind = (typeof KINDS)[number];

/** The method that each thing must have, where that is one. */
const METHODS: Partial<Record<Kind, string>> = {
  tableEngines: 'open',
  tableFunctions: 'source',
  systemTables: 'relation',
  lookupFunctions: 'load',
  fileSchemes: 'files',
  diskTypes: 'create',
  functions: 'bind',
  aggregates: 'bind',
  codecs: 'decode',
  skipIndexes: 'create',
  mergeEngines: 'create',
};

/** One letter would be a drive of Windows. */
const SCHEME_NAME = /^[a-z][a-z\d+.-]+$/;

/** Plug-ins are often plain JavaScript, where a misspelt key would otherwise be passed over. */
function checkPlugin(plugin: Plugin, place: number): void {
  if (typeof plugin !== 'object' || typeof plugin?.name !== 'string')
    throw new MergeTreeError('BAD_ARGUMENTS', `Plug-in ${place + 1} must be an object with a name`);
  const refusal = (problem: string): MergeTreeError =>
    new MergeTreeError('BAD_ARGUMENTS', `The plug-in ${plugin.name}: ${problem}`);
  const stray = Object.keys(plugin).find((key) => !['name', 'portable', ...KINDS].includes(key));
  if (stray)
    throw refusal(
      `${stray} is nothing that a plug-in can bring${spellingHint(stray, KINDS) || `. These are: ${KINDS.join(', ')}`}`,
    );
  for (const kind of KINDS) {
    const items: unknown = plugin[kind] ?? [];
    const method = METHODS[kind];
    if (!Array.isArray(items)) throw refusal(`${kind} must be an array`);
    if (kind !== 'lookupFunctions' && items.some((item) => typeof item?.name !== 'string'))
      throw refusal(`each of its ${kind} needs a name`);
    // A function has a `name` and a `bind` of its own.
    if (items.some((item) => typeof item === 'function'))
      throw refusal(`each of its ${kind} must be an object, not a bare function`);
    if (method && items.some((item) => typeof item?.[method] !== 'function'))
      throw refusal(`each of its ${kind} needs a function \`${method}\``);
  }
  const misnamed = plugin.mergeEngines?.find(({ name }) => !name.endsWith('MergeTree'));
  if (misnamed) throw refusal(`the name of the merge engine ${misnamed.name} must end in MergeTree`);
  const scheme = plugin.fileSchemes?.find(({ name }) => !SCHEME_NAME.test(name));
  if (scheme)
    throw refusal(`${scheme.name} cannot be a scheme: write two or more characters in lower case, without ://`);
  if (plugin.portable !== undefined && !(plugin.portable?.module && plugin.portable.exportName))
    throw refusal('portable must be a recipe, as portable(import.meta.url, namedExport, options) makes');
}

export function checkPlugins(plugins: readonly Plugin[]): void {
  if (!Array.isArray(plugins)) throw new MergeTreeError('BAD_ARGUMENTS', 'plugins must be an array');
  for (const [place, plugin] of plugins.entries()) checkPlugin(plugin, place);
  checkCodecs(plugins.flatMap((plugin: Plugin) => plugin.codecs ?? []));
}

/** All that a database's plug-ins bring, by name. */
export class PluginSet implements SecretOwners {
  readonly #plugins: readonly Plugin[];
  readonly #tableFunctions: ReadonlyMap<string, TableFunction>;
  readonly #engines: readonly TableEngine[];
  readonly #lookups: readonly LookupFunctions[];

  constructor(plugins: readonly Plugin[]) {
    this.#plugins = plugins;
    this.#engines = this.all('tableEngines');
    this.#lookups = this.all('lookupFunctions');
    this.#tableFunctions = new Map(this.all('tableFunctions').map((each) => [each.name.toLowerCase(), each]));
  }

  /** The later ones win. */
  all<Name extends Kind>(kind: Name): NonNullable<Plugin[Name]>[number][] {
    return this.#plugins.flatMap((plugin): readonly NonNullable<Plugin[Name]>[number][] => plugin[kind] ?? []);
  }

  findEngine(name: string): TableEngine | undefined {
    return this.#engines.findLast((engine) => engine.name === name || engine.matches?.(name));
  }

  engine(name: string): TableEngine {
    const engine = this.findEngine(name);
    if (engine) return engine;
    if (OTHER_ENGINES.test(name)) throw notSupported(`The table engine ${name}`);
    const hint = spellingHint(
      name,
      this.#engines.map((each) => each.name),
    );
    throw new MergeTreeError('UNKNOWN_STORAGE', `There is no table engine ${name}${hint}`);
  }

  hasSecretSetting(name: string): boolean {
    return this.#engines.some(({ secretSettings }) => secretSettings?.includes(name));
  }

  hasParts(engineName: string): boolean {
    return this.findEngine(engineName)?.hasParts ?? false;
  }

  findTableFunction(name: string): TableFunction | undefined {
    return this.#tableFunctions.get(name.toLowerCase());
  }

  findLookup(name: string): LookupFunctions | undefined {
    return this.#lookups.findLast((each) => each.matches(name));
  }
}
