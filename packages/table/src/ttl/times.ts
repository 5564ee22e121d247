import { type Block, type FixedColumn, flatten } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { rowsWhere } from '../blocks.js';
import { evaluateOn } from '../scan/table-columns.js';
import type { TtlRule } from '../schema.js';
import { placeOf, type TtlInfo, type TtlInfos } from './infos.js';

const LAST_DATE_TIME = 2 ** 32 - 1;

/** When each row expires, or 0 if the rule does not concern it. */
function expiryTimes(block: Block, { time, where }: TtlRule, arena: Arena): Float64Array {
  const { data } = flatten(evaluateOn(block, time, arena)[0], arena) as FixedColumn<Float64Array>;
  if (!where) return data;
  const times = arena.zeros(Float64Array, block.rowCount);
  for (const row of rowsWhere(block, where, arena)) times[row] = data[row];
  return times;
}

/** 1 for each row that has expired by `now`, in seconds. */
export function expiredMask(block: Block, rule: TtlRule, now: number, arena: Arena): Uint8Array {
  const times = expiryTimes(block, rule, arena);
  const mask = arena.array(Uint8Array, block.rowCount);
  for (let row = 0; row < mask.length; row++) mask[row] = Number(times[row] !== 0 && times[row] <= now);
  return mask;
}

class Span {
  min = Infinity;
  max = -Infinity;

  add(time: number): void {
    if (time < this.min) this.min = time;
    if (time > this.max) this.max = time;
  }

  get isEmpty(): boolean {
    return this.min > this.max;
  }
}

/** Gathers what `ttl.txt` says of the rows that a part is written with. */
export class TtlSurvey {
  readonly #rules: readonly { readonly rule: TtlRule; readonly key: string }[];
  readonly #appliedAt: number;
  /** The times that have been dealt with, and those still ahead. Rules with the same place in the file share them. */
  readonly #spans = new Map<string, { place: Pick<TtlInfo, 'section' | 'name'>; past: Span; ahead: Span }>();

  /** `appliedAt` is given if the rules were applied to the rows at that time. */
  constructor(rules: readonly TtlRule[], appliedAt = -Infinity) {
    this.#rules = rules.map((rule) => ({ rule, key: JSON.stringify(placeOf(rule)) }));
    this.#appliedAt = appliedAt;
  }

  add(block: Block, arena: Arena): void {
    for (const { rule, key } of this.#rules) {
      const spans = this.#spans.get(key) ?? { place: placeOf(rule), past: new Span(), ahead: new Span() };
      this.#spans.set(key, spans);
      // A part moves or is recompressed as a whole, once its last row has expired.
      const appliedAt = ['move', 'recompress'].includes(rule.action.kind) ? -Infinity : this.#appliedAt;
      const times = expiryTimes(block, rule, arena);
      for (const time of times) if (time !== 0) (time <= appliedAt ? spans.past : spans.ahead).add(time);
      // A row that never expires must keep its part from being dropped whole.
      if (spans.place.section === 'table' && times.includes(0)) spans.ahead.add(LAST_DATE_TIME);
    }
  }

  infos(): TtlInfos {
    return [...this.#spans.values()].map(({ place, past, ahead }) => {
      const { min, max, isEmpty } = ahead.isEmpty ? past : ahead;
      return { ...place, min: isEmpty ? 0 : min, max: isEmpty ? 0 : max, isFinished: ahead.isEmpty && !isEmpty };
    });
  }
}
