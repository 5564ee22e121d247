import fc from 'fast-check';
import { compareWithClickHouse } from './differential.js';
import { generated, integers, textOf } from './generated.js';

/** Short ones are listed in a state, and long ones are Roaring bitmaps. */
const lists = (members: fc.Arbitrary<unknown>) =>
  fc
    .oneof(fc.array(members, { maxLength: 6 }), fc.array(members, { maxLength: 90, size: 'max' }))
    .map((items) => `[${items}]`);
const mostlySmall = (bits: number) => fc.oneof(fc.nat(70), fc.nat(70), integers(bits, false));
const PAIRS =
  'bitmapBuild(u32), bitmapBuild(other)|bitmapBuild(u64), bitmapBuild(wide)|bitmapBuild(range(toUInt32(40))), bitmapBuild(u32)';

compareWithClickHouse(
  {
    bitmaps: [
      '«bitmapToArray|bitmapCardinality|bitmapMin|bitmapMax»(bitmapBuild(«u8|i16|u32|u64»))',
      'bitmapContains(bitmapBuild(«u8|u32|u64|range(20, 60)»), sought)',
      `bitmap«HasAny|HasAll|AndCardinality|OrCardinality|XorCardinality|AndnotCardinality»(«${PAIRS}»)`,
      `arraySort(bitmapToArray(bitmap«And|Or|Xor|Andnot»(«${PAIRS}»)))`,
    ],
    pairs: ["extractKeyValuePairs(pairs«|, 'b', ',a'»)"],
  },
  undefined,
  generated({
    sought: ['UInt32', fc.nat(70)],
    u8: ['Array(UInt8)', lists(fc.nat(255))],
    i16: ['Array(Int16)', lists(integers(16, true))],
    u32: ['Array(UInt32)', lists(mostlySmall(32))],
    other: ['Array(UInt32)', lists(mostlySmall(32))],
    u64: ['Array(UInt64)', lists(mostlySmall(64))],
    wide: ['Array(UInt64)', lists(mostlySmall(64))],
    pairs: ['String', textOf(['a', 'bc', ':', ':', ' ', ',', ';', '"', 'k:v', '"x y"'])],
  }),
);
