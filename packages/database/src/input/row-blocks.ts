import { columnFromValues, defaultValue, type Field, type Value } from '@mt/columns';
import type { InputBlock } from '@mt/formats';

export const BLOCK_ROWS = 65536;

/** Gathers rows of values into blocks. `undefined` stands for a value that was not given. */
export class RowGatherer {
  readonly #fields: readonly Field[];
  #rows: (Value | undefined)[][] = [];

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
  }

  /** Says whether the block is now full. */
  add(row: (Value | undefined)[]): boolean {
    return this.#rows.push(row) >= BLOCK_ROWS;
  }

  /** The rows so far, as one block or none. A column for which no row had a value is left out. */
  take(): InputBlock[] {
    const rows = this.#rows;
    this.#rows = [];
    if (rows.length === 0) return [];
    const omitted = new Map<string, Uint8Array>();
    const places = [...this.#fields.keys()].filter((place) => rows.some((row) => row[place] !== undefined));
    const columns = places.map((place) => {
      const { name, type } = this.#fields[place];
      const values = rows.map((row) => row[place]);
      if (values.includes(undefined))
        omitted.set(
          name,
          Uint8Array.from(values, (value) => Number(value === undefined)),
        );
      const filler = defaultValue(type);
      return columnFromValues(
        type,
        omitted.has(name) ? values.map((value) => (value === undefined ? filler : value)) : (values as Value[]),
      );
    });
    return [{ rowCount: rows.length, fields: places.map((place) => this.#fields[place]), columns, omitted }];
  }
}
