// Samples of generated rows, for properties: on any values, a function gives what ClickHouse gives.
import { ByteReader, encodeLatin1, toHex } from '@mt/bytes';
import { parseType, readValue } from '@mt/columns';
import fc from 'fast-check';
import type { SampleMaker } from './differential.js';
import type { Sample } from './sample.js';

/** MT_SEED and MT_ROWS make a wider search. */
const SEED = Number(process.env.MT_SEED ?? 18);
const ROWS = Number(process.env.MT_ROWS ?? 150);

/** Values are given as text with a character for each byte, which ClickHouse casts to the type. */
export type Generated = Record<string, readonly [type: string, values: fc.Arbitrary<unknown>]>;

/** Up to `maxLength` of the pieces, joined. */
export function textOf(pieces: readonly string[], maxLength = 12): fc.Arbitrary<string> {
  return fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));
}

export function utf8(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** Any bytes, some of which fill several vectors or blocks of a digest. */
export const anyBytes = fc
  .oneof(fc.uint8Array({ maxLength: 20 }), fc.uint8Array({ maxLength: 300, size: 'max' }))
  .map((bytes) => Buffer.from(bytes).toString('latin1'));

/** Of every size that the type holds, with its ends. */
export function integers(bits: number, isSigned: boolean): fc.Arbitrary<bigint> {
  const ofBits = (size: number) =>
    fc.bigInt(isSigned ? -(2n ** BigInt(size - 1)) : 0n, 2n ** BigInt(size - Number(isSigned)) - 1n);
  return fc.oneof(ofBits(bits), fc.integer({ min: 2, max: bits }).chain(ofBits));
}

export function generated(columns: Generated): SampleMaker {
  return async (clickHouse) => {
    const entries = Object.entries(columns);
    const rows = fc.sample(fc.tuple(...entries.map(([, [, values]]) => values)), { seed: SEED, numRuns: ROWS });
    const cell = (value: unknown): string => (value === null ? 'NULL' : `'${toHex(encodeLatin1(String(value)))}'`);
    const casts = entries.map(([name, [type]], index) => `CAST(unhex(c${index}) AS ${type}) AS ${name}`);
    await clickHouse.text(
      `CREATE TABLE cells (${entries.map((_, index) => `c${index} Nullable(String)`)}) ENGINE = Memory`,
    );
    await clickHouse.text(`INSERT INTO cells VALUES ${rows.map((row) => `(${row.map(cell)})`)}`);
    await clickHouse.text(`CREATE TABLE sample ENGINE = Memory AS SELECT ${casts} FROM cells`);
    const sample: Sample = new Map(entries.map(([name, [type]]) => [name, { type: parseType(type), values: [] }]));
    const reader = new ByteReader(await clickHouse.bytes('SELECT * FROM sample', 'RowBinary'));
    for (const _ of rows) for (const { type, values } of sample.values()) values.push(readValue(reader, type));
    return sample;
  };
}
