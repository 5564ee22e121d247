// An ASOF join pairs a probe row with the one build row of its key whose value is nearest on one side. Values become
// codes that rise toward that row, so it is always the last whose code does not pass the probe row's.
import {
  type Column,
  compareValues,
  copyColumn,
  type DataType,
  type FixedColumn,
  fixedColumn,
  isFixed,
  sortByBucket,
  sortRows,
  takeNumbers,
  takeRows,
  types,
  unwrapType,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { NearestMatch } from '../../physical/hash-join.js';
import { addressOfValues } from './key-bitmap.js';
import { originalRows, type PresentKeys, presentKeys } from './present-keys.js';
import { spreadNumbers } from './row-lists.js';

const SIGN_BIT = 1n << 63n;
const MAX_CODE = (1n << 64n) - 1n;

type Coder = (values: Column, isProbe: boolean, arena: Arena) => BigUint64Array;

function numberCoder(type: DataType, descending: boolean): Coder | undefined {
  const element = isFixed(type) ? type.element : undefined;
  if (!element) return undefined;
  const least = element[0] === 'i' ? -SIGN_BIT : 0n;
  const origin = descending ? least - 1n : least;
  return (values, isProbe, arena) => {
    const source = addressOfValues(values, arena);
    const codes = arena.array(BigUint64Array, values.length);
    // NaN matches nothing: it is the lowest code of one side, and the highest of the other.
    if (element === 'f32' || element === 'f64')
      kernels.fillFloatKey[element](source, values.length, Number(descending), Number(isProbe), codes.byteOffset);
    else kernels.appendIntegerKey[element](source, values.length, origin, Number(descending), 0, codes.byteOffset);
    return codes;
  };
}

/** For values too wide for a word: twice the count of the build values before one, and 1 more if it is among them. */
function rankCoder(built: Column, type: DataType, descending: boolean, lifetime: Arena, scratch: Arena): Coder {
  const order = sortRows([{ column: built, type, descending }], built.length, scratch);
  const sortedAt = valueReader(copyColumn(takeRows(built, order, scratch), lifetime), type);
  const direction = descending ? -1 : 1;
  return (values, _, arena) => {
    const read = valueReader(values, type);
    return arena.array(BigUint64Array, values.length).map((_, row) => {
      const value = read(row);
      let low = 0;
      for (let high = built.length; low < high; ) {
        const middle = (low + high) >>> 1;
        if (compareValues(sortedAt(middle), value) * direction < 0) low = middle + 1;
        else high = middle;
      }
      return BigInt(low * 2 + Number(low < built.length && compareValues(sortedAt(low), value) === 0));
    });
  };
}

function takeCodes(codes: BigUint64Array, rows: Uint32Array, arena: Arena): BigUint64Array {
  return (takeRows(fixedColumn(codes), rows, arena) as FixedColumn<BigUint64Array>).data;
}

export class NearestRows {
  readonly #isStrict: boolean;
  readonly #none: number;
  readonly #coder: Coder;
  readonly #starts: Uint32Array;
  /** The rows of each group in the order of their codes, and those codes. */
  readonly #members: Uint32Array;
  readonly #codes: BigUint64Array;

  /** The last of the `present` columns holds the values, and `groups` has the group of each. */
  constructor(
    { comparison, build }: NearestMatch,
    present: PresentKeys,
    groups: Uint32Array,
    noGroup: number,
    none: number,
    lifetime: Arena,
    scratch: Arena,
  ) {
    const values = present.columns[present.columns.length - 1];
    const type = unwrapType(build.type);
    const descending = comparison.startsWith('less');
    this.#isStrict = !comparison.endsWith('OrEquals');
    this.#none = none;
    this.#coder = numberCoder(type, descending) ?? rankCoder(values, type, descending, lifetime, scratch);
    const { starts, rows } = sortByBucket(groups, noGroup + 1, lifetime);
    this.#starts = starts;
    this.#codes = takeCodes(this.#coder(values, false, scratch), rows, lifetime);
    this.#sortGroups(rows, groups, scratch);
    this.#members = originalRows(present, rows, lifetime);
  }

  /** The build row for each probe row, or `none`. */
  pick(values: Column, groups: Uint32Array, arena: Arena): Uint32Array {
    const { columns, rows } = presentKeys([values], groups.length, arena);
    const codes = this.#coder(columns[0], true, arena);
    const picks = this.#search(rows ? takeNumbers(groups, rows, arena) : groups, codes, this.#isStrict, arena);
    return spreadNumbers(picks, rows, groups.length, this.#none, arena);
  }

  /** The last row of each of the groups. */
  pickLast(groups: Uint32Array, arena: Arena): Uint32Array {
    return this.#search(groups, arena.array(BigUint64Array, groups.length).fill(MAX_CODE), false, arena);
  }

  #search(groups: Uint32Array, codes: BigUint64Array, isStrict: boolean, arena: Arena): Uint32Array {
    const picks = arena.array(Uint32Array, groups.length);
    kernels.pickNearest(
      groups.byteOffset,
      arena.address(codes),
      groups.length,
      Number(isStrict),
      this.#starts.byteOffset,
      this.#codes.byteOffset,
      this.#members.byteOffset,
      this.#none,
      picks.byteOffset,
    );
    return picks;
  }

  #sortGroups(members: Uint32Array, groups: Uint32Array, scratch: Arena): void {
    const codes = this.#codes;
    const room = scratch.array(Uint32Array, members.length);
    const groupCount = this.#starts.length - 1;
    const count = kernels.sortSmallGroups(
      this.#starts.byteOffset,
      groupCount,
      codes.byteOffset,
      members.byteOffset,
      room.byteOffset,
    );
    if (count === 0) return;
    const places = room.subarray(0, count);
    const unsorted = takeNumbers(members, places, scratch);
    const unsortedCodes = takeCodes(codes, places, scratch);
    const keys = [
      { column: fixedColumn(takeNumbers(groups, unsorted, scratch)), type: types.UInt32 },
      { column: fixedColumn(unsortedCodes), type: types.UInt64 },
    ];
    const order = sortRows(keys, count, scratch);
    kernels.scatter.u32(takeNumbers(unsorted, order, scratch).byteOffset, places.byteOffset, count, members.byteOffset);
    kernels.scatter.u64(
      takeCodes(unsortedCodes, order, scratch).byteOffset,
      places.byteOffset,
      count,
      codes.byteOffset,
    );
  }
}
