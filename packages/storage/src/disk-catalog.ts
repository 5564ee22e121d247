import { MergeTreeError, notSupported, spellingHint } from '@mt/bytes';
import { type DiskType, diskTypeOf } from './config/disk-type.js';
import { policyOf } from './config/policies.js';
import { type Config, Section } from './config/section.js';
import type { Disk } from './disk.js';
import { StoragePolicy } from './policies/policy.js';
import { DiskLedger } from './policies/reservations.js';
import { Volume } from './policies/volume.js';

export interface StorageOptions {
  /** The content of ClickHouse's `storage_configuration`. */
  readonly config?: Config[string];
  /** Disks that are ready made. A policy names them as it does the others. */
  readonly disks?: readonly Disk[];
  /** The kinds of disk that the configuration can ask for. Where two have one name, the later wins. */
  readonly types?: readonly DiskType[];
  /** Where relative paths start. The default is the working directory. */
  readonly basePath?: string;
  readonly readonly?: boolean;
  /** Is asked before an S3 disk follows a redirect, and throws to refuse. With `true`, the host may see requests signed. */
  readonly vetRedirect?: (to: URL, from: URL) => boolean;
}

const DEFAULT = 'default';

/** The disks and policies of a configuration. Each is set up on first use, so a faulty one fails only what needs it. */
export class DiskCatalog {
  readonly #options: StorageOptions;
  readonly #given: ReadonlyMap<string, Disk>;
  readonly #diskSections = new Map<string, Section>();
  readonly #policySections: Section;
  readonly #ledgers = new Map<string, Promise<DiskLedger>>();
  readonly #policies = new Map<string, Promise<StoragePolicy>>();

  /** `defaultDisk` is the data directory. */
  constructor(defaultDisk: Disk, options: StorageOptions = {}) {
    const root = new Section('storage_configuration', options.config);
    const disks = root.section('disks');
    this.#options = options;
    this.#given = new Map([...(options.disks ?? []).map((disk) => [disk.name, disk] as const), [DEFAULT, defaultDisk]]);
    for (const name of disks.names) this.#diskSections.set(name, disks.section(name));
    this.#policySections = root.section('policies');
  }

  get diskNames(): string[] {
    return [...new Set([...this.#given.keys(), ...this.#diskSections.keys()])].sort();
  }

  get policyNames(): string[] {
    return [...new Set([DEFAULT, ...this.#policySections.names])].sort();
  }

  /** As the configuration has it, such as `local`. */
  typeOf(diskName: string): string {
    const section = this.#diskSections.get(diskName);
    return section ? diskTypeOf(section) : 'local';
  }

  /** Adds a disk, unless there is one of that name. */
  define(name: string, config: Config): void {
    if (!this.diskNames.includes(name)) this.#diskSections.set(name, new Section(`disk ${name}`, config));
  }

  disk(name: string): Promise<DiskLedger> {
    return this.#ledger(name, []);
  }

  async policy(name: string): Promise<StoragePolicy> {
    if (this.#policySections.names.includes(name))
      return once(this.#policies, name, () =>
        policyOf(name, this.#policySections.section(name), (disk) => this.disk(disk)),
      );
    if (name === DEFAULT) return this.policyOfDisk(DEFAULT, DEFAULT);
    throw new MergeTreeError('UNKNOWN_POLICY', `Unknown storage policy ${name}${spellingHint(name, this.policyNames)}`);
  }

  /** A policy of one disk. */
  async policyOfDisk(diskName: string, name = `__${diskName}`): Promise<StoragePolicy> {
    return new StoragePolicy(name, [new Volume(name, [await this.disk(diskName)])]);
  }

  /** `wrappers` are the caches that are being set up around this disk. */
  async #ledger(name: string, wrappers: readonly string[]): Promise<DiskLedger> {
    if (!this.diskNames.includes(name))
      throw new MergeTreeError('UNKNOWN_DISK', `Unknown disk ${name}${spellingHint(name, this.diskNames)}`);
    if (wrappers.includes(name))
      throw new MergeTreeError('INVALID_CONFIG_PARAMETER', `The disk ${name} is a cache of itself`);
    return once(this.#ledgers, name, () => this.#makeLedger(name, wrappers));
  }

  #typeFor(name: string, section: Section): DiskType {
    const { types = [] } = this.#options;
    const wanted = diskTypeOf(section);
    const type = types.findLast((each) => each.name === wanted);
    if (type) return type;
    throw notSupported(
      `The disk ${name}, of the type ${wanted} (we have ${types.map((each) => each.name).join(', ') || 'none'}),`,
    );
  }

  async #makeLedger(name: string, wrappers: readonly string[]): Promise<DiskLedger> {
    const section = this.#diskSections.get(name) ?? new Section(name, undefined);
    const { basePath = '', readonly = false, vetRedirect } = this.#options;
    const findDisk = async (inner: string): Promise<Disk> => (await this.#ledger(inner, [...wrappers, name])).disk;
    const disk =
      this.#given.get(name) ??
      (await this.#typeFor(name, section).create(name, section, {
        basePath,
        isReadonly: readonly,
        findDisk,
        vetRedirect,
      }));
    const ratio = section.number('keep_free_space_ratio');
    return new DiskLedger(
      disk,
      ratio ? ratio * (await disk.space()).totalBytes : section.number('keep_free_space_bytes'),
    );
  }
}

function once<Made>(made: Map<string, Promise<Made>>, name: string, make: () => Promise<Made>): Promise<Made> {
  const making = made.get(name) ?? make();
  made.set(name, making);
  return making;
}
