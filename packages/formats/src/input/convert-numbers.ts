// The exact conversions that run on whole columns.
import {
  allocateFixed,
  castColumn,
  convertNumbers,
  type DataType,
  type FixedColumn,
  type FixedType,
  isClockTime,
  isDay,
  isFixed,
  isInteger,
  isSigned,
  types,
} from '@mt/columns';
import { storedRange, withinInt64 } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { firstNonMember } from './members.js';

const MAX_INT64_DIGITS = 18;

export function scaleOf(type: DataType): number {
  return 'scale' in type ? type.scale : 0;
}

const isMoment = ({ kind }: DataType): boolean => kind === 'DateTime' || kind === 'DateTime64';

/** Whether the two types count the same thing, perhaps at different scales. */
function differsByScale(from: FixedType, to: FixedType): boolean {
  if (isInteger(from)) return true;
  if (from.kind === 'Decimal') return to.kind === 'Decimal' || to.kind === 'Integer';
  if (isClockTime(from)) return isClockTime(to) && scaleOf(to) >= scaleOf(from);
  return (isDay(from) && isDay(to)) || (isMoment(from) && isMoment(to));
}

/** A float takes the nearest value of a narrower float, as text does, but does not overflow. */
function convertFloats(column: FixedColumn, from: FixedType, to: FixedType, arena: Arena): FixedColumn | undefined {
  const converted = convertNumbers(column, from, to, arena);
  const floats = converted.data as Float32Array;
  const hasInfinity = to.width < from.width && (floats.includes(Infinity) || floats.includes(-Infinity));
  return hasInfinity ? undefined : converted;
}

/** Gives `undefined` if the types, or some value, need the general path, which also words the error. */
export function convertWholeColumn(
  column: FixedColumn,
  from: DataType,
  to: DataType,
  nulls: Uint8Array | undefined,
  arena: Arena,
): FixedColumn | undefined {
  if (from.kind === 'Float' && to.kind === 'BFloat16') {
    const singles = convertFloats(column, from, types.Float32, arena);
    return singles && (castColumn(singles, types.Float32, to, arena, { timeZone: 'UTC' }) as FixedColumn);
  }
  if (!isFixed(from) || !isFixed(to) || !from.element || !to.element) return undefined;
  if (from.kind === 'Float' && to.kind === 'Float') return convertFloats(column, from, to, arena);
  const digits = scaleOf(to) - scaleOf(from);
  if (!differsByScale(from, to) || Math.abs(digits) > MAX_INT64_DIGITS) return undefined;
  const multiplier = 10n ** BigInt(Math.max(digits, 0));
  const divisor = 10n ** BigInt(Math.max(-digits, 0));
  const [least, most] = storedRange(to).map((bound) => withinInt64((bound * divisor) / multiplier));
  const scaled = allocateFixed(types.Int64, column.length, arena);
  const allFit = kernels.rescaleExactly(
    arena.address(convertNumbers(column, from, types.Int64, arena).data),
    nulls ? arena.address(nulls) : 0,
    column.length,
    multiplier,
    divisor,
    Number(to.kind === 'Decimal' || isMoment(to)),
    Number(isMoment(to)),
    isSigned(from) ? least : 0n,
    most,
    scaled.data.byteOffset,
  );
  if (!allFit) return undefined;
  const converted = convertNumbers(scaled, types.Int64, to, arena);
  return to.kind === 'Enum' && firstNonMember(converted, to, arena, nulls) >= 0 ? undefined : converted;
}
