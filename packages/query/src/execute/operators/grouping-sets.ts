import { makeCast, repeatValue } from '@mt/columns';
import type { GroupingSetsStep } from '../../physical/steps.js';
import { GROUPING_SET } from '../../plan/plan.js';
import { Frame, type Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';

export function groupingSetsOperator(
  { keys, keyTypes, sets }: GroupingSetsStep,
  environment: LaneEnvironment,
): Operator {
  const casts = keys.map(({ type }, place) => makeCast(type, keyTypes[place], environment.context));
  const frameOfSet = (frame: Frame, number: number): Frame =>
    Frame.ofWholeColumns(frame.rowCount, frame.arena, async (name) => {
      if (name === GROUPING_SET.name) return repeatValue(GROUPING_SET.type, frame.rowCount, number + 1);
      const place = keys.findIndex((key) => key.name === name);
      if (place >= 0 && !sets[number].includes(place)) return repeatValue(keyTypes[place], frame.rowCount);
      const [column] = await frame.columns([name]);
      return place >= 0 ? casts[place](column, frame.arena) : column;
    });
  return {
    async push(frame, next) {
      for (const number of sets.keys()) {
        if (!(await next(frameOfSet(frame, number)))) return false;
        await environment.supervisor.checkIn();
      }
      return true;
    },
  };
}
