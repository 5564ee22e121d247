// JSON is read a column at a time. Scanning checks each document and notes where its values lie, on a tape that
// `assembly/json/tape.ts` describes. Any number of paths are then followed on that, with no further look at the text.
import { MergeTreeError, spend } from '@mt/bytes';
import { type Arena, HeapBuffer } from '@mt/kernels';
import {
  type BytesArgument,
  JSON_SCAN_FIELDS,
  JsonKind,
  JsonLimit,
  JsonStyle,
  kernels,
  MAX_JSON_BYTES,
  MAX_JSON_DEPTH,
  type NumberArgument,
  PATH_WALK_FIELDS,
  type ScalarCall,
  scalars,
} from '@mt/kernels/internal';
import { type ArrayColumn, type Column, type FixedColumn, fixedColumn, type StringColumn } from '../column.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { runScalar, type ScalarResult } from '../scalars/run-scalar.js';
import { arrayType, types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { isSigned } from '../types/predicates.js';

const NODE_BYTES = 8;
/** Most JSON has a node for this many bytes or more. */
const EXPECTED_BYTES_PER_NODE = 8;
const EXPECTED_ENTRIES = 8;
const EXPECTED_PATH_BYTES = 12;
const CELL_WORDS = 3;
const BACKSLASH = 0x5c;
const ALL_PLACES = [0, 2 ** 32 - 1];

interface Tape {
  readonly address: number;
  /** In the heap. */
  readonly text: Uint8Array;
  readonly arena: Arena;
  /** Whether some document was too deep or too long to be scanned. */
  readonly passedLimit: number;
}

/** The entries of each row's array or object, end to end. */
export interface JsonEntries {
  /** Those of an array column. */
  readonly offsets: Uint32Array;
  readonly values: JsonValues;
}

/** For each row, a value within some scanned documents, or none. It and all that it gives lie in the scan's arena. */
export class JsonValues {
  /** The number of each value's node, or 0. */
  readonly nodes: Uint32Array;
  readonly #tape: Tape;

  private constructor(tape: Tape, nodes: Uint32Array) {
    this.#tape = tape;
    this.nodes = nodes;
  }

  /**
   * Text that is not JSON gives no value. A lenient scan takes what files may hold: any bytes in strings, a comma before
   * a closing bracket, and any word as a number. Its values are for `cells`.
   */
  static scan({ offsets, bytes, length }: StringColumn, arena: Arena, isLenient = false): JsonValues {
    spend(bytes.length);
    const text = arena.inHeap(bytes);
    const stops = arena.allocate(Math.ceil(text.length / 8));
    kernels.markJsonStops(text.byteOffset, text.length, stops);
    const roots = arena.array(Uint32Array, length);
    const tape = new HeapBuffer(arena, Math.ceil(text.length / EXPECTED_BYTES_PER_NODE) * NODE_BYTES);
    const scan = arena.zeros(Uint32Array, JSON_SCAN_FIELDS.length);
    const at = (field: (typeof JSON_SCAN_FIELDS)[number]): number => JSON_SCAN_FIELDS.indexOf(field);
    scan[at('offsets')] = arena.address(offsets);
    scan[at('bytes')] = text.byteOffset;
    scan[at('rowCount')] = length;
    scan[at('stops')] = stops;
    scan[at('roots')] = roots.byteOffset;
    scan[at('isLenient')] = Number(isLenient);
    tape.padTo(NODE_BYTES);
    for (let row = 0; row < length; row = scan[at('row')]) {
      tape.reserve(kernels.maxJsonNodes(Math.min(offsets[row + 1] - offsets[row], MAX_JSON_BYTES)) * NODE_BYTES);
      scan[at('tape')] = tape.address;
      scan[at('nodeCapacity')] = Math.floor(tape.capacity / NODE_BYTES);
      scan[at('nodeCount')] = tape.length / NODE_BYTES;
      kernels.scanJson(scan.byteOffset);
      tape.length = scan[at('nodeCount')] * NODE_BYTES;
    }
    arena.free(stops);
    return new JsonValues({ address: tape.address, text, arena, passedLimit: scan[at('passedLimit')] }, roots);
  }

  get length(): number {
    return this.nodes.length;
  }

  /** Fails if a document gave no value only for being too deep or too long. */
  withinLimits(): this {
    const { passedLimit } = this.#tape;
    if (passedLimit === JsonLimit.depth)
      throw new MergeTreeError('TOO_DEEP_RECURSION', `JSON is nested more than ${MAX_JSON_DEPTH} levels deep`);
    if (passedLimit === JsonLimit.size)
      throw new MergeTreeError('TOO_LARGE_STRING_SIZE', `A JSON document has more than ${MAX_JSON_BYTES} bytes`);
    return this;
  }

  /** Other values of the same documents. */
  at(nodes: Uint32Array): JsonValues {
    return new JsonValues(this.#tape, nodes);
  }

  take(rows: Uint32Array): JsonValues {
    return this.at(takeNumbers(this.nodes, rows, this.#tape.arena));
  }

  /** The value of each object's first member with a key. */
  member(key: BytesArgument, ignoresCase = false): JsonValues {
    return this.#follow(scalars.jsonMember(this.#tape.address, this.#column, key, ignoresCase));
  }

  /** An item, or a member's value, by its position from 1, which if negative counts from the end. */
  entry(position: NumberArgument): JsonValues {
    return this.#follow(scalars.jsonEntry(this.#tape.address, this.#column, position));
  }

  /** A tuple's element: by its name in an object, and by its position in an array. Without a name, by position in both. */
  element(name: Uint8Array | undefined, position: number): JsonValues {
    if (!name) return this.entry(position);
    return this.#follow(scalars.jsonElement(this.#tape.address, this.#column, name, position));
  }

  /** The keys, as strings, of values that lie directly in these. An array's items have none. */
  keysOf(entries: JsonValues): JsonValues {
    return this.#follow(scalars.jsonKey(this.#tape.address, this.#column, entries.#column));
  }

  /** The items of arrays. `ranges` are pairs of places from 0: the first to take, and the first not to. */
  items(ranges: readonly number[] = ALL_PLACES): JsonEntries {
    return this.#entries(false, ranges);
  }

  /** The members of objects. */
  members(): JsonEntries & { readonly keys: JsonValues } {
    const { offsets, values } = this.#entries(true, ALL_PLACES);
    const keys = this.#tape.arena.array(Uint32Array, values.length);
    kernels.shiftOffsets(values.nodes.byteOffset, values.length, -1, keys.byteOffset);
    return { offsets, values, keys: this.at(keys) };
  }

  /** All in objects that is no object itself, with its dotted path. At the sorted paths of `stops`, an object counts too. */
  leaves(stops: StringColumn): JsonEntries & { readonly paths: StringColumn } {
    const { address, text, arena } = this.#tape;
    const nodes = arena.array(Uint32Array, kernels.maxLeafCount(address, arena.address(this.nodes), this.length));
    const fields = {
      tape: address,
      path: arena.allocate(text.length),
      stopOffsets: arena.address(stops.offsets),
      stopBytes: arena.address(stops.bytes),
      stopCount: stops.length,
      nodes: nodes.byteOffset,
      nodeCount: 0,
    };
    const walk = Uint32Array.from(PATH_WALK_FIELDS, (name) => fields[name]);
    const call = scalars.jsonLeafPaths(walk, this.#column);
    const { offsets, items } = runScalar(
      call,
      arrayType(types.String),
      this.length,
      arena,
      nodes.length * EXPECTED_PATH_BYTES,
    ).column as ArrayColumn;
    arena.free(fields.path);
    return { offsets, paths: items as StringColumn, values: this.at(nodes.subarray(0, items.length)) };
  }

  /** What type each value would take in a Dynamic, as `assembly/json/shapes.ts` describes it. */
  shapes(findsTimes: boolean): Column {
    return this.#run(scalars.jsonShape(this.#tape.address, this.#column, findsTimes), types.UInt32).column;
  }

  /** A `JsonKind` for each row. */
  kinds(): Uint8Array {
    return this.#numbers(scalars.jsonKind(this.#tape.address, this.#column), types.UInt8) as Uint8Array;
  }

  /** 1 for each row whose value is of one of the kinds. */
  maskOf(...kinds: readonly number[]): Uint8Array {
    const table = Uint8Array.from(Object.values(JsonKind), (kind) => Number(kinds.includes(kind)));
    return (this.byKind(fixedColumn(table)) as FixedColumn<Uint8Array>).data;
  }

  /** For each row, the row of `table` that its `JsonKind` numbers. */
  byKind(table: Column): Column {
    const kinds = this.#numbers(scalars.jsonKind(this.#tape.address, this.#column), types.UInt32);
    return takeRows(table, kinds as Uint32Array, this.#tape.arena);
  }

  /** The number of items or members. */
  lengths(): Uint32Array {
    return this.#numbers(scalars.jsonLength(this.#tape.address, this.#column), types.UInt32) as Uint32Array;
  }

  // In the results below, a row that has no such value is zero or empty, and has a status that is not zero.

  /** Each value as JSON, written afresh. */
  raw(style: number = JsonStyle.extracted): ScalarResult {
    return this.#run(scalars.jsonRaw(this.#tape.address, this.#column, style), types.String);
  }

  /** What a string stands for, and any other value as JSON. */
  texts(style: number = JsonStyle.extracted, writesNull = false): ScalarResult {
    return this.#run(scalars.jsonText(this.#tape.address, this.#column, style, writesNull), types.String);
  }

  /** As JSON: each object with the members of its row's `patches`, which are objects too, laid over its own. */
  mergedWith(patches: JsonValues): Column {
    const call = scalars.jsonMerged(this.#tape.address, this.#column, patches.#tape.address, patches.#column);
    return this.#run(call, types.String).column;
  }

  /** Numbers, and strings that hold one, as a float or as an integer of up to 64 bits. */
  numbers(type: FixedType, takesBools: boolean): ScalarResult {
    const { address } = this.#tape;
    if (type.kind === 'Float') return this.#run(scalars.jsonFloat(address, this.#column, takesBools), type);
    const isNegatable = isSigned(type);
    const end = 2n ** BigInt(type.width * 8 - Number(isNegatable));
    return this.#run(scalars.jsonInteger(address, this.#column, isNegatable ? end : 0, end - 1n, takesBools), type);
  }

  /** Each value as it is written, for the parsers of text formats. No value may come twice. */
  cells(): Uint32Array {
    const { address, text, arena } = this.#tape;
    const cells = arena.array(Uint32Array, this.length * CELL_WORDS);
    const textEnd = text.byteOffset + text.length;
    const scratch =
      kernels.countEqualBytes(text.byteOffset, text.length, BACKSLASH) > 0 ? arena.allocate(text.length) : 0;
    kernels.jsonToCells(address, arena.address(this.nodes), this.length, textEnd, cells.byteOffset, scratch);
    return cells;
  }

  get #column(): FixedColumn {
    return fixedColumn(this.nodes);
  }

  #run(call: ScalarCall, type: DataType): ScalarResult {
    return runScalar(call, type, this.length, this.#tape.arena);
  }

  #numbers(call: ScalarCall, type: DataType): FixedColumn['data'] {
    return (this.#run(call, type).column as FixedColumn).data;
  }

  #follow(call: ScalarCall): JsonValues {
    return this.at(this.#numbers(call, types.UInt32) as Uint32Array);
  }

  #entries(ofObjects: boolean, ranges: readonly number[]): JsonEntries {
    const { address, text, arena } = this.#tape;
    const rangeCount = ranges.length / 2;
    spend(text.length * (rangeCount - 1) + this.length * rangeCount);
    const offsets = arena.array(Uint32Array, this.length + 1);
    const nodes = arena.address(this.nodes);
    const bounds = arena.address(Uint32Array.from(ranges));
    const list = (target: Uint32Array): number =>
      kernels.listJsonEntries(
        address,
        nodes,
        this.length,
        Number(ofObjects),
        bounds,
        rangeCount,
        offsets.byteOffset,
        target.length,
        target.byteOffset,
      );
    let values = arena.array(Uint32Array, this.length * EXPECTED_ENTRIES);
    const count = list(values);
    if (count > values.length) {
      values = arena.array(Uint32Array, count);
      list(values);
    }
    return { offsets, values: this.at(values.subarray(0, count)) };
  }
}
