import { type Column, KeyTable } from '@mt/columns';
import { bestOfGroups } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { BestOfGroupsStep } from '../../physical/steps.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';
import { sortKeysOf } from '../sort.js';
import { Payoff } from './payoff.js';

export function bestOfGroupsOperator(step: BestOfGroupsStep, supervisor: LaneSupervisor): Operator {
  const { groupKeys, keys, limit, keepsUnits } = step;
  const types = groupKeys.map(({ type }) => type);
  const load = (frame: Frame): Promise<Column[]> => frame.columns([...groupKeys, ...keys].map(({ name }) => name));
  const payoff = new Payoff();
  const inSlices = supervisor.slicer();
  let groupCount = 0;
  function best(frame: Frame, columns: readonly Column[]): Frame {
    const { rowCount, arena } = frame;
    const mask = withArena((scratch) => {
      const table = types.length > 0 ? new KeyTable(types, scratch, Math.min(groupCount, rowCount)) : undefined;
      const groups =
        table?.insert(columns.slice(0, types.length), rowCount, scratch) ?? scratch.zeros(Uint32Array, rowCount);
      groupCount = table?.size ?? 1;
      return bestOfGroups(
        sortKeysOf(keys, keys, columns.slice(types.length), scratch),
        groups,
        groupCount,
        step,
        arena,
      );
    });
    const kept = frame.filter(mask);
    payoff.note(rowCount, kept.rowCount);
    return kept;
  }
  return {
    async push(frame, next) {
      if (frame.rowCount <= limit || payoff.skips(frame.rowCount)) return next(frame);
      if (keepsUnits) return next(best(frame, await load(frame)));
      return inSlices(frame, load, (slice, columns) => next(best(slice, columns)));
    },
  };
}
