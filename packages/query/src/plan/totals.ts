import type { Plan } from './plan.js';

const DEFAULTS: Plan = { kind: 'defaults' };

/** The plan of the totals row, if there is one. It passes through expressions and joins, but no filter drops it. */
export function totalsOf(plan: Plan): Plan | undefined {
  switch (plan.kind) {
    case 'regroup':
      return plan.withTotals ? { kind: 'totals', groups: plan } : undefined;
    case 'compute':
    case 'window': {
      const input = totalsOf(plan.input);
      return input && { ...plan, input };
    }
    case 'arrayJoin': {
      const input = totalsOf(plan.input);
      return input && { kind: 'limit', input: { ...plan, input, keepsEmpty: true }, offset: 0, limit: 1 };
    }
    case 'limitBy':
      return plan.setOperation ? undefined : totalsOf(plan.input);
    case 'filter':
    case 'sort':
    case 'limit':
    case 'fill':
      return totalsOf(plan.input);
    case 'union':
      return plan.inputs.map(totalsOf).find(Boolean);
    case 'join': {
      const left = totalsOf(plan.input);
      const right = totalsOf(plan.right);
      const sideBySide = {
        type: 'inner',
        strictness: 'all',
        leftKeys: [],
        rightKeys: [],
        conditions: [],
        nearest: undefined,
      } as const;
      return (left ?? right) && { ...plan, ...sideBySide, input: left ?? DEFAULTS, right: right ?? DEFAULTS };
    }
    default:
      return undefined;
  }
}
