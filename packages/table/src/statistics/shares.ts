// The share of a table's rows that meet a condition. Different columns are taken to be independent.
import { compareValues } from '@mt/columns';
import type { Atom, Condition, RangeAtom } from '@mt/index';
import type { ColumnEstimates, Share } from '@mt/part/internal';

type Columns = ReadonlyMap<string, ColumnEstimates | undefined>;

/** Longer lists are judged by their first values. */
const MAX_COUNTED_VALUES = 16;

function combined(parts: readonly (Share | undefined)[], combine: (shares: number[]) => number): Share | undefined {
  const known = parts.filter((part) => part !== undefined);
  if (known.length < parts.length) return undefined;
  const share = Math.min(Math.max(combine(known.map((part) => part.share)), 0), 1);
  return { share, isRough: known.some(({ isRough }) => isRough) };
}

const product = (shares: readonly number[]): number => shares.reduce((all, share) => all * share, 1);

function ofRange({ low, high, lowOpen, highOpen }: RangeAtom, column: ColumnEstimates): Share | undefined {
  const isPoint = low !== undefined && high !== undefined && !lowOpen && !highOpen && compareValues(low, high) === 0;
  return isPoint ? column.shareEqual(low) : column.shareBetween(low, high, lowOpen, highOpen);
}

function ofAtom(atom: Atom, columns: Columns): Share | undefined {
  const column = 'term' in atom && !atom.relaxed ? columns.get(atom.term.name) : undefined;
  if (!column) return undefined;
  const ofNull = column.nullShare === undefined ? undefined : { share: column.nullShare, isRough: false };
  if (atom.kind === 'isNull') return ofNull;
  if (atom.kind === 'range') return ofRange(atom, column);
  if (atom.kind !== 'set') return undefined;
  const counted = atom.values
    .slice(0, MAX_COUNTED_VALUES)
    .map((value) => (value === null ? ofNull : column.shareEqual(value)));
  return combined(counted, (shares) =>
    shares.reduce((total, share) => total + (share * atom.values.length) / shares.length, 0),
  );
}

/** The two ends of a range are not independent: `a >= 5 AND a <= 9` becomes one atom. */
function withRangesJoined(operands: readonly Condition[]): Condition[] {
  const joined: Condition[] = [];
  for (const operand of operands) {
    const completes = (other: Condition): boolean =>
      operand.kind === 'range' &&
      other.kind === 'range' &&
      other.term.name === operand.term.name &&
      (other.low === undefined ? operand.high === undefined : other.high === undefined && operand.low === undefined);
    const place = joined.findIndex(completes);
    if (place < 0) {
      joined.push(operand);
      continue;
    }
    const pair = [joined[place], operand] as RangeAtom[];
    const [lower, upper] = pair[0].low === undefined ? pair.reverse() : pair;
    joined[place] = { ...lower, high: upper.high, highOpen: upper.highOpen, relaxed: lower.relaxed || upper.relaxed };
  }
  return joined;
}

/** Gives `undefined` if the statistics say nothing of some part of it. */
export function shareMeeting(condition: Condition, columns: Columns): Share | undefined {
  const ofEach = (operands: readonly Condition[]): (Share | undefined)[] =>
    operands.map((each) => shareMeeting(each, columns));
  switch (condition.kind) {
    case 'constant':
      return { share: Number(condition.value), isRough: false };
    case 'and': {
      const operands = withRangesJoined(condition.operands);
      const all = combined(ofEach(operands), product);
      return all && { ...all, isRough: all.isRough || operands.length > 1 };
    }
    case 'or':
      return combined(ofEach(condition.operands), (shares) => 1 - product(shares.map((share) => 1 - share)));
    case 'forms':
      return ofEach(condition.operands).find(Boolean);
    case 'not': {
      // A comparison with NULL is neither true nor false.
      const { operand } = condition;
      const nullShare = 'term' in operand && operand.kind !== 'isNull' ? columns.get(operand.term.name)?.nullShare : 0;
      return combined(ofEach([operand]), ([share]) => 1 - share - (nullShare ?? 0));
    }
    default:
      return ofAtom(condition, columns);
  }
}
