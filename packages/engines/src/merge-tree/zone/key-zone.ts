// What is known of the time zone in which a table's stored keys were computed. Where the directory's record vouches
// for it, nothing is read. Otherwise each part is proved before its keys are trusted or it is rewritten.

import { MergeTreeError } from '@mt/bytes';
import {
  displayName,
  type QualifiedName,
  type Services,
  surroundingsOf,
  type TableContext,
  type TableToOpen,
  type TableZone,
  type ZoneVerdict,
} from '@mt/database';
import { CommitLog, type Snapshot, Table } from '@mt/table';
import { contentsOf, type TablePart } from '@mt/table/internal';
import type { Design } from '../definition/design.js';
import { buildSchema, portableSchema } from '../definition/schema.js';
import type { MergeTreeSpec } from '../definition/spec.js';
import { NO_DEPENDENTS, type ZoneDependents, zoneDependentsOf } from './dependence.js';
import { findFittingZone, isProvable, zoneTest } from './proof.js';

/** With more rows to prove than this, a query does without the keys in doubt, which costs it less. */
const MAX_ROWS_PROVED_FOR_A_QUERY = 2 ** 23;

async function rowCountOf(parts: readonly TablePart[]): Promise<number> {
  let rowCount = 0;
  for (const part of parts) rowCount += (await part.metadata().catch(() => undefined))?.rowCount ?? 0;
  return rowCount;
}

/** A partition key is mostly proved by each part's bounds. */
function needsRows(spec: MergeTreeSpec): boolean {
  const { keys, indexes, projections } = zoneDependentsOf(spec);
  return indexes.length + projections.length > 0 || spec.sortingKey.some((key) => keys.includes(key));
}

interface KeyedTable {
  readonly name: QualifiedName;
  readonly design: Design;
  readonly storage: Table;
}

export class KeyZone {
  readonly #services: Services;
  readonly #table: KeyedTable;
  readonly #dataPath: string;
  readonly #record: TableZone;
  readonly #provedParts = new Set<string>();
  /** All its parts fit, and any later one is written by this process. */
  #isProved = false;
  #misfit: string | undefined;
  #fittingZone: Promise<string | undefined> | undefined;
  #searchedParts = '';

  constructor(table: KeyedTable, { context, dataPath, zone }: Pick<TableToOpen, 'context' | 'dataPath' | 'zone'>) {
    this.#services = context.services;
    this.#table = table;
    this.#dataPath = dataPath;
    this.#record = zone;
  }

  get #spec(): MergeTreeSpec {
    return this.#table.design.spec;
  }

  get #isRecorded(): boolean {
    return this.#record.isRecorded();
  }

  get #isKnown(): boolean {
    return this.#isProved || this.#isRecorded;
  }

  /** What a statement must not rely on, going by what is known already. */
  doubts({ timeZone }: TableContext): ZoneDependents {
    if (timeZone === this.#spec.timeZone && this.#isRecorded) return NO_DEPENDENTS;
    return timeZone === this.#spec.timeZone && this.#isProved ? this.#unprovable() : zoneDependentsOf(this.#spec);
  }

  /** The same for a snapshot, whose parts are proved first if that is cheap. */
  async doubtsOf(snapshot: Snapshot, context: TableContext): Promise<ZoneDependents> {
    const doubts = this.doubts(context);
    if (doubts === NO_DEPENDENTS || this.#isKnown || context.timeZone !== this.#spec.timeZone) return doubts;
    if (needsRows(this.#spec) && (await rowCountOf(this.#unproved(snapshot))) > MAX_ROWS_PROVED_FOR_A_QUERY)
      return doubts;
    return (await this.#prove(snapshot, context.signal)) ? this.#unprovable() : doubts;
  }

  /** FINAL merges by the sorting key, and so must compute it as the parts' writer did. Gives `snapshot` if it does. */
  async snapshotForFinal(snapshot: Snapshot, context: TableContext): Promise<Snapshot> {
    const { keys } = zoneDependentsOf(this.#spec);
    if (this.#isKnown || !this.#spec.sortingKey.some((key) => keys.includes(key))) return snapshot;
    if (await this.#prove(snapshot, context.signal)) return snapshot;
    const timeZone = await this.#findZone(snapshot);
    if (timeZone === undefined) throw await this.#refusal(snapshot);
    const { log, library } = this.#services;
    const surroundings = () => surroundingsOf(this.#services);
    const spec = { ...this.#spec, timeZone };
    const twin = await Table.open({
      schema: buildSchema(spec, library, surroundings),
      portableSchema: portableSchema(spec, library, surroundings),
      policy: this.#table.design.policy,
      log: await CommitLog.open(log.root, { readonly: true }),
      path: this.#dataPath,
    });
    return twin.snapshot();
  }

  async verdict(): Promise<ZoneVerdict> {
    if (this.#isRecorded) return 'fits';
    if (zoneDependentsOf(this.#spec) === NO_DEPENDENTS) this.#isProved = true;
    if (!this.#isProved && !(await this.#withSnapshot((snapshot) => this.#prove(snapshot)))) return 'differs';
    return this.#unprovable().projections.length > 0 ? 'unsure' : 'fits';
  }

  /** Call it before the table's parts are added to, rewritten or given to another table. */
  async beforeWrite(): Promise<void> {
    if (this.#isRecorded) return;
    const verdict = await this.verdict();
    if (verdict === 'differs') throw await this.#withSnapshot((snapshot) => this.#refusal(snapshot));
    await this.#record.record(verdict === 'fits');
  }

  #unprovable(): ZoneDependents {
    const projections = zoneDependentsOf(this.#spec).projections.filter((each) => !isProvable(each));
    return { ...NO_DEPENDENTS, projections };
  }

  #unproved(snapshot: Snapshot): TablePart[] {
    return contentsOf(snapshot).parts.filter(({ address }) => !this.#provedParts.has(address.name));
  }

  async #withSnapshot<Result>(work: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
    const snapshot = await this.#table.storage.snapshot();
    return work(snapshot).finally(() => snapshot.release());
  }

  async #prove(snapshot: Snapshot, signal?: AbortSignal): Promise<boolean> {
    const parts = this.#unproved(snapshot);
    if (parts.some(({ address }) => address.name === this.#misfit)) return false;
    const fits =
      parts.length > 0 && zoneTest(this.#spec, this.#spec.timeZone, this.#services.library, snapshot, signal);
    for (const part of parts) {
      if (fits && !(await fits(part))) {
        this.#misfit = part.address.name;
        return false;
      }
      this.#provedParts.add(part.address.name);
    }
    this.#isProved = !this.#services.log.isReadonly;
    return true;
  }

  /** Beside a live writer, new parts may rule out the zone that was found before. */
  #findZone(snapshot: Snapshot): Promise<string | undefined> {
    const { library, log } = this.#services;
    const names = contentsOf(snapshot)
      .parts.map(({ address }) => address.name)
      .join();
    if (log.isReadonly && names !== this.#searchedParts) this.#fittingZone = undefined;
    this.#searchedParts = names;
    this.#fittingZone ??= findFittingZone(this.#spec, library, snapshot, this.#misfit as string).catch((error) => {
      this.#fittingZone = undefined;
      throw error;
    });
    return this.#fittingZone;
  }

  async #refusal(snapshot: Snapshot): Promise<MergeTreeError> {
    const fitting = await this.#findZone(snapshot);
    const problem = `The keys of ${displayName(this.#table.name)}, in the part ${this.#misfit}, were not computed in the time zone ${this.#spec.timeZone}`;
    const copy = 'copy its rows to a new table with INSERT … SELECT';
    const advice = fitting
      ? `They agree with ${fitting}, perhaps among others. Open the directory with the timeZone or TZ that it was written in, or ${copy}`
      : `No one zone agrees with all its parts, so ${copy}`;
    return new MergeTreeError('BAD_ARGUMENTS', `${problem}. ${advice}`);
  }
}
