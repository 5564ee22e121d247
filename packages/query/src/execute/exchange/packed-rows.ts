// Rows as one run of bytes, which moves between threads and to disk at a cost that does not grow with its columns.
//    0  u32    how many numbers the outline has
//    4  u32[]  the outline: the number of columns, and then for each, depth first, its kind, its length, and for each of
//              its arrays the class and the length
//   ..  the arrays, each from a multiple of 8
// It never outlives its query.
import { asBytes, claimArray, giveAway } from '@mt/bytes';
import {
  type Block,
  type Column,
  concatColumns,
  dictionaryColumn,
  type Field,
  flatBytes,
  flatten,
  repeatValue,
  sequence,
} from '@mt/columns';
import { type Arena, arrayClassOf, type TypedArray, withArena } from '@mt/kernels';
import { Frame } from '../frame.js';

export interface PackedRows {
  readonly rowCount: number;
  /** What they take once they are joined with others, which expands constants. */
  readonly sizeBytes: number;
  readonly bytes: Uint8Array;
}

const KINDS = ['fixed', 'string', 'nullable', 'array', 'tuple', 'dictionary', 'constant'] as const;
const CLASSES: readonly ReturnType<typeof arrayClassOf>[] = [
  Uint8Array,
  Uint32Array,
  BigUint64Array,
  BigInt64Array,
  Float64Array,
  Int32Array,
  Uint16Array,
  Int16Array,
  Int8Array,
  Float32Array,
];

const aligned = (sizeBytes: number): number => Math.ceil(sizeBytes / 8) * 8;

class Packer {
  readonly outline: number[] = [];
  readonly arrays: TypedArray[] = [];
  constantBytes = 0;

  add(given: Column, scratch: Arena): void {
    // A dictionary with more keys than rows is less to copy when flat.
    const column = given.kind === 'dictionary' && given.keys.length > given.length ? flatten(given, scratch) : given;
    this.outline.push(KINDS.indexOf(column.kind), column.length);
    switch (column.kind) {
      case 'fixed':
        this.outline.push(column.width);
        this.#addArray(column.data);
        break;
      case 'string':
        this.#addArray(column.offsets);
        this.#addArray(column.bytes);
        break;
      case 'nullable':
        this.#addArray(column.nulls);
        this.add(column.values, scratch);
        break;
      case 'array':
        this.#addArray(column.offsets);
        this.add(column.items, scratch);
        break;
      case 'tuple':
        this.outline.push(column.elements.length);
        for (const element of column.elements) this.add(element, scratch);
        break;
      case 'dictionary':
        this.#addArray(column.indexes);
        this.add(column.keys, scratch);
        break;
      case 'constant':
        this.constantBytes += flatBytes(column);
        this.add(column.value, scratch);
    }
  }

  #addArray(array: TypedArray): void {
    this.outline.push(CLASSES.indexOf(arrayClassOf(array)), array.length);
    this.arrays.push(array);
  }
}

/** A copy of the columns, which an executor moves instead of copying it again. */
export function packRows(columns: readonly Column[], rowCount: number): PackedRows {
  return withArena((scratch) => {
    const packer = new Packer();
    for (const column of columns) packer.add(column, scratch);
    const { outline, arrays, constantBytes } = packer;
    let offset = aligned((outline.length + 2) * 4);
    const packedBytes = arrays.reduce((total, array) => total + aligned(array.byteLength), offset);
    claimArray(packedBytes);
    const bytes = new Uint8Array(packedBytes);
    new Uint32Array(bytes.buffer, 0, outline.length + 2).set([outline.length + 1, columns.length, ...outline]);
    for (const array of arrays) {
      bytes.set(asBytes(array), offset);
      offset += aligned(array.byteLength);
    }
    return { rowCount, sizeBytes: packedBytes + constantBytes, bytes: giveAway(bytes) };
  });
}

/** The columns, as views of the bytes. */
export function unpackRows({ bytes }: PackedRows): Column[] {
  const buffer = bytes.buffer as ArrayBuffer;
  const [outlineLength] = new Uint32Array(buffer, bytes.byteOffset, 1);
  const outline = new Uint32Array(buffer, bytes.byteOffset + 4, outlineLength);
  let place = 0;
  let offset = bytes.byteOffset + aligned((outlineLength + 1) * 4);
  function array<Elements extends TypedArray>(): Elements {
    const view = new CLASSES[outline[place++]](buffer, offset, outline[place++]);
    offset += aligned(view.byteLength);
    return view as Elements;
  }
  const columns = (): Column[] => Array.from({ length: outline[place++] }, column);
  function column(): Column {
    const kind = KINDS[outline[place++]];
    const length = outline[place++];
    switch (kind) {
      case 'fixed':
        return { kind, length, width: outline[place++], data: array() };
      case 'string':
        return { kind, length, offsets: array(), bytes: array() };
      case 'nullable':
        return { kind, length, nulls: array(), values: column() };
      case 'array':
        return { kind, length, offsets: array(), items: column() };
      case 'tuple':
        return { kind, length, elements: columns() };
      case 'dictionary':
        return { kind, length, indexes: array(), keys: column() };
      case 'constant':
        return { kind, length, value: column() };
    }
  }
  return columns();
}

export function unpackBlock(fields: readonly Field[], rows: PackedRows): Block {
  return { rowCount: rows.rowCount, fields, columns: unpackRows(rows) };
}

export function totalRows(all: readonly { readonly rowCount: number }[]): number {
  return all.reduce((total, { rowCount }) => total + rowCount, 0);
}

export function totalBytes(all: readonly { readonly sizeBytes: number }[]): number {
  return all.reduce((total, { sizeBytes }) => total + sizeBytes, 0);
}

/** Columns end to end. If most of the rows are in dictionaries, the rest are made one, so that those are not expanded. */
export function joinColumns(columns: readonly Column[], arena: Arena): Column {
  const lead = columns.reduce((total, { kind, length }) => total + (kind === 'dictionary' ? length : -length), 0);
  const encoded = (column: Column): Column =>
    column.kind === 'dictionary' ? column : dictionaryColumn(flatten(column, arena), sequence(column.length, arena));
  return concatColumns(lead > 0 ? columns.map(encoded) : columns, arena);
}

/** The pieces end to end. A column is brought into the heap when it is first asked for. */
export function packedFrame(fields: readonly Field[], pieces: readonly PackedRows[], arena: Arena): Frame {
  const unpacked = pieces.map(unpackRows);
  function joined(name: string): Column {
    const place = fields.findIndex((field) => field.name === name);
    if (pieces.length === 0) return repeatValue(fields[place].type, 0);
    return joinColumns(
      unpacked.map((columns) => columns[place]),
      arena,
    );
  }
  return Frame.ofWholeColumns(totalRows(pieces), arena, joined);
}
