import { CorruptDataError, MergeTreeError, withProperties, yieldIfDue } from '@mt/bytes';
import { type Condition, KeyCondition } from '@mt/index';
import type { TablePart } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import { type Amount, amountOf, type Candidate } from './candidates.js';
import type { IndexUse, Pruner } from './pruners.js';

export interface PlanStep extends IndexUse {
  readonly before: Amount;
  readonly after: Amount;
}

/** Whether a part's partition can match, going by its name or by any part of the same partition that can be read. */
async function partitionMayMatch(part: TablePart, parts: readonly TablePart[], bound: KeyCondition): Promise<boolean> {
  for (const sibling of parts.filter(({ name }) => name.partitionId === part.name.partitionId)) {
    const values = await sibling.partition().catch(() => undefined);
    if (values) return bound.mayMatchValues(values);
  }
  return true;
}

function withWayOut(error: unknown, { address }: TablePart): unknown {
  if (!(error instanceof CorruptDataError)) return error;
  const advice = /\/skp_idx[^/]*$/.test(error.damage.file)
    ? `A skip index of the part ${address.name} is broken: build it again with ALTER TABLE … CLEAR INDEX and then MATERIALIZE INDEX`
    : `The part ${address.name} is broken: restore it from a backup, or detach it with ALTER TABLE … DETACH PART to do without its rows`;
  return Object.assign(error, { message: `${error.message}. ${advice}` });
}

/** Narrows some parts down, index by index, and keeps an account of what each index did. */
export class Narrowing {
  readonly steps: PlanStep[] = [];
  readonly #schema: TableSchema;
  readonly #parts: readonly TablePart[];
  readonly #condition: Condition;
  readonly #checkCancelled: (() => void) | undefined;

  constructor(schema: TableSchema, parts: readonly TablePart[], condition: Condition, checkCancelled?: () => void) {
    this.#checkCancelled = checkCancelled;
    this.#schema = schema;
    this.#parts = parts;
    this.#condition = condition;
  }

  /** All the granules of the parts that pass the filter. */
  async start(filter: (part: TablePart) => boolean = () => true): Promise<Candidate[]> {
    const candidates: Candidate[] = [];
    let startingOffset = 0;
    for (const [index, part] of this.#parts.entries()) {
      await yieldIfDue();
      const loading = part.refusal ? Promise.reject(part.refusal()) : part.granules();
      const granules = await loading.catch((error) => (filter(part) ? this.#excuse(part, error) : undefined));
      if (!granules?.count) continue;
      const address = withProperties(part.address, { index, startingOffset });
      if (filter(part)) candidates.push({ part, address, granules, ranges: [{ begin: 0, end: granules.count }] });
      startingOffset += granules.starts[granules.count];
    }
    await yieldIfDue();
    return candidates;
  }

  async narrow(given: readonly Candidate[], pruners: readonly Pruner[]): Promise<readonly Candidate[]> {
    let candidates = given;
    for (const pruner of pruners) {
      const before = amountOf(candidates);
      if (pruner.use.isUsed) candidates = await this.#prune(candidates, pruner);
      this.steps.push({ ...pruner.use, before, after: amountOf(candidates) });
    }
    return candidates;
  }

  async #prune(candidates: readonly Candidate[], { prune }: Pruner): Promise<Candidate[]> {
    const kept: Candidate[] = [];
    for (const candidate of candidates) {
      const { part } = candidate;
      const left = await prune(part, candidate, this.#checkCancelled).catch((error) => this.#excuse(part, error));
      if (left?.ranges.length) kept.push({ ...candidate, ...left });
      await yieldIfDue();
    }
    return kept;
  }

  /** A part that cannot be read fails the query, unless its partition is ruled out. */
  async #excuse(part: TablePart, error: unknown): Promise<undefined> {
    const bound = new KeyCondition(this.#condition, this.#schema.partitionKey?.fields ?? []);
    if (!(error instanceof MergeTreeError) || (await partitionMayMatch(part, this.#parts, bound)))
      throw withWayOut(error, part);
    return undefined;
  }
}
