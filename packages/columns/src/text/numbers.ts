// Numbers as text. The parsers give `undefined` for text that is not a number of the type.

import { decodeLatin1 } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { decimalPrecisionOf } from '../types/constructors.js';
import type { DecimalType, FixedType } from '../types/data-type.js';
import { isSigned } from '../types/predicates.js';
import { holdsBigInt } from '../values/value.js';

export const MAX_FLOAT_CHARACTERS = 25;

/** The shortest text that reads back as the same float of `width` bytes. */
export function formatFloat(value: number, width: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0';
  return width === 4 ? formatFloat32(value) : String(value).replace('e+', 'e');
}

function formatFloat32(value: number): string {
  return withArena((arena) => {
    const offsets = arena.array(Uint32Array, 2);
    const bytes = arena.array(Uint8Array, MAX_FLOAT_CHARACTERS);
    kernels.floatsToText.f32(arena.address(Float32Array.of(value)), 1, offsets.byteOffset, bytes.byteOffset);
    return decodeLatin1(bytes.subarray(0, offsets[1]));
  });
}

/** Without trailing zeros, as ClickHouse prints it. */
export function formatDecimal(scaled: bigint, scale: number): string {
  const digits = String(scaled < 0n ? -scaled : scaled).padStart(scale + 1, '0');
  const fraction = digits.slice(digits.length - scale).replace(/0+$/, '');
  return `${scaled < 0n ? '-' : ''}${digits.slice(0, digits.length - scale)}${fraction && `.${fraction}`}`;
}

/** An integer cut to the width of the type, as a value of it. */
export function wrapInteger(value: bigint, type: FixedType): number | bigint {
  const wrapped = isSigned(type) ? BigInt.asIntN(type.width * 8, value) : BigInt.asUintN(type.width * 8, value);
  return holdsBigInt(type) ? wrapped : Number(wrapped);
}

export function parseInteger(text: string, type: FixedType, wraps: boolean): number | bigint | undefined {
  if (!/^[-+]?\d+$/.test(text) || (text[0] === '-' && !isSigned(type))) return undefined;
  const exact = BigInt(text);
  const wrapped = wrapInteger(exact, type);
  return wraps || BigInt(wrapped) === exact ? wrapped : undefined;
}

const DECIMAL_NUMBER = /^([-+]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([-+]?\d+))?$/i;

export function parseFloatText(text: string, width: number): number | undefined {
  if (/^[-+]?nan$/i.test(text)) return Number.NaN;
  if (/^[-+]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  if (!DECIMAL_NUMBER.test(text)) return undefined;
  return width === 4 ? Math.fround(Number(text)) : Number(text);
}

export function isDecimalText(text: string): boolean {
  return DECIMAL_NUMBER.test(text);
}

/** Unless `exact`, digits past the scale are dropped, and the number need only fit the type's width. */
export function parseDecimal(
  text: string,
  type: Pick<DecimalType, 'precision' | 'scale' | 'width'>,
  exact: boolean,
  cutsDigits = false,
): bigint | undefined {
  const match = DECIMAL_NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction, exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return 0n;
  const keptCount = digits.length - fraction.length + Number(exponent) + type.scale;
  if (keptCount > (exact ? type.precision : decimalPrecisionOf(type.width))) return undefined;
  const kept = Math.max(keptCount, 0);
  if (exact && !cutsDigits && /[1-9]/.test(digits.slice(kept))) return undefined;
  return BigInt(`${sign}0${digits.slice(0, kept).padEnd(kept, '0')}`);
}

/** The text of the nearest number with `scale` digits after the point. A half goes away from zero. */
export function roundedText(value: number, type: DecimalType): string {
  const finer = parseDecimal(String(value), { ...type, precision: Infinity, scale: type.scale + 1 }, true, true);
  return finer === undefined ? String(value) : formatDecimal((finer + (finer < 0n ? -5n : 5n)) / 10n, type.scale);
}
