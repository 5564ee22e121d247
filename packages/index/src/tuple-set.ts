import { firstIndexWhere } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { hasOneForm } from './allowed.js';
import { type BoxTest, CAN_BE_EITHER, CAN_BE_FALSE, CAN_BE_TRUE } from './box-test.js';
import type { SetAtom, TupleSetAtom } from './condition.js';
import { isOrdered, isSpecial, ordinaryPart } from './domain.js';
import { compare, contains, isPoint, point, precedes, type Range } from './range.js';
import type { Term } from './term.js';

/** Past this many tuples in range of a box, one of them is taken to lie inside it. */
const MAX_TUPLES_TRIED = 256;

/** What a tuple set demands of each of its terms alone. */
export function projections({ terms, tuples }: TupleSetAtom): SetAtom[] {
  return terms.map((term, index) => ({
    kind: 'set',
    term,
    values: tuples.map((tuple) => tuple[index]),
    relaxed: true,
  }));
}

/** `tuples` are sorted, and hold a point for each of `ranges`. */
function anyInside(tuples: readonly Range[][], ranges: readonly Range[]): boolean {
  let begin = 0;
  let end = tuples.length;
  for (const [place, range] of ranges.entries()) {
    begin = firstIndexWhere(begin, end, (index) => !precedes(tuples[index][place], range));
    end = firstIndexWhere(begin, end, (index) => precedes(range, tuples[index][place]));
    if (!isPoint(range)) break;
  }
  if (end - begin > MAX_TUPLES_TRIED) return true;
  return tuples.slice(begin, end).some((tuple) => ranges.every((range, place) => contains(range, tuple[place])));
}

function compareTuples(left: readonly Range[], right: readonly Range[]): number {
  for (let place = 0; place < left.length; place++) {
    const order = compare(left[place].low as Value, right[place].low as Value);
    if (order !== 0) return order;
  }
  return 0;
}

/** Tests the key's columns together, where `projections` would test them one by one. */
export function bindTupleSet(atom: TupleSetAtom, negated: boolean, key: readonly Term[]): BoxTest | undefined {
  const shared = key
    .map(({ name, type }, column) => ({ column, type, place: atom.terms.findIndex((term) => term.name === name) }))
    .filter(({ place, type }) => place >= 0 && isOrdered(type));
  const whole = atom.terms.every((_, index) => shared.some(({ place }) => place === index));
  if (negated ? !whole : shared.length < 2) return undefined;

  const isSure = (tuple: readonly Value[]): boolean =>
    shared.every(({ place, type }) => tuple[place] !== null && hasOneForm(tuple[place], type));
  const pointsOf = (tuple: readonly Value[]): (Range | undefined)[] =>
    shared.map(({ place, type }) =>
      isSpecial(tuple[place]) ? point(tuple[place]) : ordinaryPart(point(tuple[place]), type),
    );
  const tuples = (negated ? atom.tuples.filter(isSure) : atom.tuples)
    .map(pointsOf)
    .filter((points): points is Range[] => points.every((each) => each && isPoint(each)))
    .sort(compareTuples);

  return (box) => {
    const ranges = shared.map(({ column }) => box[column]);
    if (!negated) return anyInside(tuples, ranges) ? CAN_BE_TRUE | CAN_BE_FALSE : CAN_BE_FALSE;
    return ranges.every(isPoint) && anyInside(tuples, ranges) ? CAN_BE_FALSE : CAN_BE_EITHER;
  };
}
