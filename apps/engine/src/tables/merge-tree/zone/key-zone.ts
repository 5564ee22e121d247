// What is known of the time zone in which a table's stored keys were computed. Where the directory's record vouches
// for it, nothing is read. Otherwise each part is proved before its keys are trusted or it is rewritten.

import { MergeTreeError } from '@mt/bytes';
import { CommitLog, type Snapshot, Table } from '@mt/table';
import { contentsOf, type TablePart } from '@mt/table/internal';
import type { Instance } from '../../../instance.js';
import type { StatementContext } from '../../../statement-context.js';
import { surroundingsOf } from '../../../surroundings.js';
import { displayName } from '../../table-engine.js';
import { buildSchema, portableSchema } from '../schema.js';
import type { MergeTreeSpec } from '../spec.js';
import type { MergeTreeTable } from '../table.js';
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

export class KeyZone {
  readonly #instance: Instance;
  readonly #table: MergeTreeTable;
  readonly #dataPath: string;
  readonly #provedParts = new Set<string>();
  /** All its parts fit, and any later one is written by this process. */
  #isProved = false;
  #misfit: string | undefined;
  #fittingZone: Promise<string | undefined> | undefined;
  #searchedParts = '';

  constructor(instance: Instance, table: MergeTreeTable, dataPath: string) {
    this.#instance = instance;
    this.#table = table;
    this.#dataPath = dataPath;
  }

  get #spec(): MergeTreeSpec {
    return this.#table.design.spec;
  }

  get #isRecorded(): boolean {
    return this.#instance.zoneRecord.vouchesFor(this.#dataPath);
  }

  get #isKnown(): boolean {
    return this.#isProved || this.#isRecorded;
  }

  /** What a statement must not rely on, going by what is known already. */
  doubts({ timeZone }: StatementContext): ZoneDependents {
    if (timeZone === this.#spec.timeZone && this.#isRecorded) return NO_DEPENDENTS;
    return timeZone === this.#spec.timeZone && this.#isProved ? this.#unprovable() : zoneDependentsOf(this.#spec);
  }

  /** The same for a snapshot, whose parts are proved first if that is cheap. */
  async doubtsOf(snapshot: Snapshot, context: StatementContext): Promise<ZoneDependents> {
    const doubts = this.doubts(context);
    if (doubts === NO_DEPENDENTS || this.#isKnown || context.timeZone !== this.#spec.timeZone) return doubts;
    if (needsRows(this.#spec) && (await rowCountOf(this.#unproved(snapshot))) > MAX_ROWS_PROVED_FOR_A_QUERY)
      return doubts;
    return (await this.#prove(snapshot, context.run.monitor?.signal)) ? this.#unprovable() : doubts;
  }

  /** FINAL merges by the sorting key, and so must compute it as the parts' writer did. Gives `snapshot` if it does. */
  async snapshotForFinal(snapshot: Snapshot, context: StatementContext): Promise<Snapshot> {
    const { keys } = zoneDependentsOf(this.#spec);
    if (this.#isKnown || !this.#spec.sortingKey.some((key) => keys.includes(key))) return snapshot;
    if (await this.#prove(snapshot, context.run.monitor?.signal)) return snapshot;
    const timeZone = await this.#findZone(snapshot);
    if (timeZone === undefined) throw await this.#refusal(snapshot);
    const { log, library } = this.#instance;
    const surroundings = () => surroundingsOf(this.#instance);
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

  /** Whether the stored keys agree with the directory's zone, disagree, or agree as far as they can tell. */
  async verdict(): Promise<'fits' | 'differs' | 'unsure'> {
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
    await this.#instance.zoneRecord.keep();
    if (verdict === 'fits') await this.#instance.zoneRecord.vouchFor(this.#dataPath);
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
      parts.length > 0 && zoneTest(this.#spec, this.#spec.timeZone, this.#instance.library, snapshot, signal);
    for (const part of parts) {
      if (fits && !(await fits(part))) {
        this.#misfit = part.address.name;
        return false;
      }
      this.#provedParts.add(part.address.name);
    }
    this.#isProved = !this.#instance.log.isReadonly;
    return true;
  }

  /** Beside a live writer, new parts may rule out the zone that was found before. */
  #findZone(snapshot: Snapshot): Promise<string | undefined> {
    const { library, log } = this.#instance;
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
