// Runs a layout that has nothing boxed in it, by the kernels of assembly/aggregates/state-layout.ts.
import { asBytes, ByteReader, MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  allocateFixed,
  arrayColumn,
  type Column,
  type FixedColumn,
  type FixedType,
  flatten,
  type StringColumn,
  stringColumn,
  tupleColumn,
  types,
} from '@mt/columns';
import { type Arena, isInHeap, withArena } from '@mt/kernels';
import { kernels, STATE_NODE_FIELDS, StateFlag, StateKind, StateLength } from '@mt/kernels/internal';
import { elementsOf, fixed, type Layout } from './layout.js';

type Field = (typeof STATE_NODE_FIELDS)[number];

const NODE_WORDS = STATE_NODE_FIELDS.length;
const MAX_LENGTH_BYTES = 9;
const MAX_VARINT_BYTES = 10;
const MAX_FLAG_BYTES = 4;
const MAX_RECORD_FIELD_BYTES = 16;
const FIRST_WINDOW_BYTES = 512;

const programs = new WeakMap<Layout, Uint32Array>();

function childrenOf(layout: Layout): readonly Layout[] {
  if (layout.kind === 'prefixed') {
    const { anyPrefix = fixed(types.UInt8, layout.prefix.length), inner } = layout;
    return [anyPrefix, inner];
  }
  if ('elements' in layout) return layout.elements;
  if ('branches' in layout) return layout.branches;
  return 'item' in layout ? [layout.item] : 'inner' in layout ? [layout.inner] : [];
}

export function hasBoxedPart(layout: Layout): boolean {
  return layout.kind === 'boxed' || childrenOf(layout).some(hasBoxedPart);
}

/** Whether assembly/aggregates/state-records.ts can read it. */
function isRecord(layout: Layout): boolean {
  if (layout.kind === 'fixed') return layout.type.width <= MAX_RECORD_FIELD_BYTES;
  if (layout.kind === 'bytes') return layout.length === 'int32';
  return ['varint', 'tuple', 'optional', 'adapted'].includes(layout.kind) && childrenOf(layout).every(isRecord);
}

function fieldsOf(layout: Layout): Partial<Record<Field, number>> {
  switch (layout.kind) {
    case 'fixed':
    case 'count':
      return { width: layout.type.width, limit: layout.storedBytes };
    case 'bytes':
      return { style: StateLength[layout.length], limit: Number(layout.hasNul) };
    case 'array':
      return { style: StateLength[layout.length], limit: layout.limit };
    case 'optional':
      return { style: StateFlag[layout.flag], width: layout.flagType.width };
    case 'prefixed':
      return { limit: Number(!layout.anyPrefix) };
    case 'choice':
      return { limit: layout.firstTag };
    default:
      return { style: StateLength.varint };
  }
}

/** The nodes, each before its children, and then the constants that they point to. */
function compile(root: Layout): Uint32Array {
  const nodes: Partial<Record<Field, number>>[] = [];
  const constants: [index: number, bytes: Uint8Array][] = [];
  function visit(layout: Layout): void {
    if (layout.kind === 'adapted') return void visit(layout.inner);
    const index = nodes.push({ kind: StateKind[layout.kind as keyof typeof StateKind], ...fieldsOf(layout) }) - 1;
    if (layout.kind === 'optional') constants.push([index, layout.empty()]);
    if (layout.kind === 'prefixed') constants.push([index, layout.prefix]);
    childrenOf(layout).forEach(visit);
    nodes[index].sizeBytes = (nodes.length - index) * NODE_WORDS * 4;
  }
  visit(root);
  let end = nodes.length * NODE_WORDS * 4;
  const program = new Uint32Array(Math.ceil(constants.reduce((total, [, { length }]) => total + length, end) / 4));
  for (const [index, bytes] of constants) {
    Object.assign(nodes[index], { constantDistance: end - index * NODE_WORDS * 4, constantBytes: bytes.length });
    asBytes(program).set(bytes, end);
    end += bytes.length;
  }
  program.set(nodes.flatMap((node) => STATE_NODE_FIELDS.map((field) => node[field] ?? 0)));
  return program;
}

/** A node of a program that lies in the heap. */
class Node {
  readonly #words: Uint32Array;

  constructor(words: Uint32Array) {
    this.#words = words;
  }

  static of(layout: Layout, arena: Arena): Node {
    const program = programs.get(layout) ?? compile(layout);
    programs.set(layout, program);
    return new Node(arena.copy(program));
  }

  get address(): number {
    return this.#words.byteOffset;
  }

  get total(): number {
    return this.#get('totalLow') + this.#get('totalHigh') * 2 ** 32;
  }

  /** Stands in for a scan: no node holds more than this. */
  boundTotals(total: number): void {
    for (let at = 0; at < this.#get('sizeBytes') / 4; at += NODE_WORDS)
      this.#words[at + STATE_NODE_FIELDS.indexOf('totalLow')] = total;
  }

  child(place = 0): Node {
    let child = new Node(this.#words.subarray(NODE_WORDS));
    for (let left = place; left > 0; left--) child = new Node(child.#words.subarray(child.#get('sizeBytes') / 4));
    return child;
  }

  point(field: 'values' | 'offsets', address: number): void {
    this.#words[STATE_NODE_FIELDS.indexOf(field)] = address;
  }

  #get(field: Field): number {
    return this.#words[STATE_NODE_FIELDS.indexOf(field)];
  }
}

function newValues(node: Node, type: FixedType, length: number, arena: Arena): FixedColumn {
  const column = allocateFixed(type, length, arena);
  node.point('values', column.data.byteOffset);
  return column;
}

function newOffsets(node: Node, length: number, arena: Arena): Uint32Array {
  const offsets = arena.array(Uint32Array, length + 1).fill(0, 0, 1);
  node.point('offsets', offsets.byteOffset);
  return offsets;
}

/** Gives the nodes room for `length` rows. The result makes their column, once they are filled. */
function prepareToRead(layout: Layout, node: Node, length: number, arena: Arena): () => Column {
  switch (layout.kind) {
    case 'fixed':
    case 'count':
    case 'varint': {
      const column = newValues(node, layout.type as FixedType, length, arena);
      return () => column;
    }
    case 'tuple': {
      const elements = layout.elements.map((each, place) => prepareToRead(each, node.child(place), length, arena));
      return () =>
        tupleColumn(
          elements.map((make) => make()),
          length,
        );
    }
    case 'array': {
      const offsets = newOffsets(node, length, arena);
      const items = prepareToRead(layout.item, node.child(), node.total, arena);
      return () => arrayColumn(offsets, items());
    }
    case 'optional': {
      const flags = newValues(node, layout.flagType, length, arena);
      const inner = prepareToRead(layout.inner, node.child(), length, arena);
      return () => tupleColumn([flags, inner()]);
    }
    case 'sized':
    case 'prefixed':
      return prepareToRead(layout.inner, node.child(layout.kind === 'sized' ? 0 : 1), length, arena);
    case 'adapted': {
      const stored = prepareToRead(layout.inner, node, length, arena);
      return () => layout.restore(stored(), arena);
    }
    default: {
      const offsets = newOffsets(node, length, arena);
      const bytes = newValues(node, types.UInt8, node.total, arena).data as Uint8Array;
      return () => stringColumn(offsets, bytes.subarray(0, offsets[length]));
    }
  }
}

/** Points the nodes at the column, and gives the most bytes that its states may take. */
function prepareToWrite(layout: Layout, node: Node, encoded: Column, arena: Arena): number {
  const column = flatten(encoded, arena);
  const { length } = column;
  switch (layout.kind) {
    case 'fixed':
    case 'count':
    case 'varint':
      node.point('values', arena.address((column as FixedColumn).data));
      return length * ('storedBytes' in layout ? layout.storedBytes : MAX_VARINT_BYTES);
    case 'tuple':
      return layout.elements.reduce(
        (total, each, place) => total + prepareToWrite(each, node.child(place), elementsOf(column)[place], arena),
        0,
      );
    case 'array': {
      const { offsets, items } = column as ArrayColumn;
      node.point('offsets', arena.address(offsets));
      return length * MAX_LENGTH_BYTES + prepareToWrite(layout.item, node.child(), items, arena);
    }
    case 'optional': {
      const [flags, values] = elementsOf(column);
      node.point('values', arena.address((flatten(flags, arena) as FixedColumn).data));
      return length * MAX_FLAG_BYTES + prepareToWrite(layout.inner, node.child(), values, arena);
    }
    case 'sized':
      return length * MAX_LENGTH_BYTES + prepareToWrite(layout.inner, node.child(), column, arena);
    case 'prefixed':
      return length * layout.prefix.length + prepareToWrite(layout.inner, node.child(1), column, arena);
    case 'adapted':
      return prepareToWrite(layout.inner, node, layout.store(column, arena), arena);
    default: {
      const { offsets, bytes } = column as StringColumn;
      node.point('offsets', arena.address(offsets));
      node.point('values', arena.address(bytes));
      return length * MAX_LENGTH_BYTES + bytes.length;
    }
  }
}

export function encodeStates(layout: Layout, column: Column, arena: Arena): StringColumn {
  const root = Node.of(layout, arena);
  const bytes = arena.array(Uint8Array, prepareToWrite(layout, root, column, arena));
  const offsets = arena.array(Uint32Array, column.length + 1);
  kernels.writeStates(root.address, column.length, offsets.byteOffset, bytes.byteOffset);
  return stringColumn(offsets, bytes.subarray(0, offsets[column.length]));
}

/** Throws for the scan that has just stopped at the reader's place. The reader says in its own way that it ends early. */
function refuse(reader: ByteReader): never {
  const shortfall = kernels.stateShortfall();
  if (shortfall > 0) reader.skip(reader.remaining + shortfall);
  throw new MergeTreeError('INCORRECT_DATA', 'The bytes of an aggregate state are not those of its function');
}

/** Moves a reader past one state. Its bytes may be many more, so only as many as it needs are copied to the heap. */
export function skipOneState(layout: Layout, reader: ByteReader): void {
  withArena((arena) => {
    const root = Node.of(layout, arena);
    const offsets = arena.zeros(Uint32Array, 2);
    for (let size = isInHeap(reader.source) ? Infinity : FIRST_WINDOW_BYTES; ; ) {
      const window = arena.inHeap(reader.source.subarray(reader.offset, reader.offset + size));
      if (kernels.splitStates(root.address, window.byteOffset, window.length, 0, 1, offsets.byteOffset)) break;
      const shortfall = kernels.stateShortfall();
      if (shortfall === 0 || window.length === reader.remaining) refuse(reader);
      size = (size + shortfall) * 2;
    }
    reader.skip(offsets[1]);
  });
}

/** Moves a reader, whose bytes lie in the heap, past some states, and gives their offsets. */
export function splitStates(layout: Layout, reader: ByteReader, count: number, arena: Arena): Uint32Array {
  const offsets = arena.array(Uint32Array, count + 1).fill(0, 0, 1);
  const start = reader.source.byteOffset + reader.offset;
  const { address } = Node.of(layout, arena);
  const quick = isRecord(layout)
    ? kernels.splitRecords(address, start, reader.remaining, count, offsets.byteOffset)
    : 0;
  const found = kernels.splitStates(address, start, reader.remaining, quick, count, offsets.byteOffset);
  reader.skip(offsets[found]);
  return found === count ? offsets : refuse(reader);
}

export function surplusBytes(count: number): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `An aggregate state has ${count} bytes too many`);
}

function decodeRecords(layout: Layout, states: StringColumn, arena: Arena): Column | undefined {
  const root = Node.of(layout, arena);
  root.boundTotals(states.bytes.length);
  const makeColumn = prepareToRead(layout, root, states.length, arena);
  const cursors = arena.copy(states.offsets).byteOffset;
  const isSound = kernels.readRecords(
    root.address,
    arena.address(states.offsets),
    arena.address(states.bytes),
    states.length,
    cursors,
  );
  return isSound ? makeColumn() : undefined;
}

/** A state of no bytes is read from `empty` instead. */
export function decodeStates(layout: Layout, states: StringColumn, empty: Uint8Array, arena: Arena): Column {
  const records = isRecord(layout) && decodeRecords(layout, states, arena);
  if (records) return records;
  const { length } = states;
  const root = Node.of(layout, arena);
  const offsets = arena.address(states.offsets);
  const bytes = arena.address(states.bytes);
  const emptyAddress = arena.address(empty);
  const sound = kernels.scanStates(root.address, offsets, bytes, length, emptyAddress, empty.length);
  if (sound < length) {
    const reader = new ByteReader(states.bytes.subarray(states.offsets[sound], states.offsets[sound + 1]));
    skipOneState(layout, reader);
    throw surplusBytes(reader.remaining);
  }
  const makeColumn = prepareToRead(layout, root, length, arena);
  kernels.readStates(root.address, offsets, bytes, length, emptyAddress);
  return makeColumn();
}
