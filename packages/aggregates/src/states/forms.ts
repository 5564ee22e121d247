// `writeState` and `readState`, which go one value at a time. Those that come from a layout remember it, so that whole
// columns can go by kernels instead. One that a caller has replaced remembers none, and so is always the one that is run.
import { ByteReader, type ByteWriter, notSupported } from '@mt/bytes';
import {
  columnFromValues,
  containsType,
  copyValue,
  type DataType,
  isSemiStructured,
  readValue,
  stringColumn,
  type Value,
  valueAt,
  writeValue,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { AggregateCall, AggregateFunction } from '../aggregate-function.js';
import { boxed, type Conversion, type Layout, rowBinary, type StateForm } from './layout.js';
import { decodeStates, encodeStates, hasBoxedPart, skipOneState } from './program.js';

interface Remembering {
  readonly layout?: Layout;
}

function convertOne(value: Value, from: DataType, to: DataType, convert: Conversion): Value {
  return withArena((arena) => copyValue(valueAt(convert(columnFromValues(from, [value]), arena), to, 0)));
}

function readByKernel(layout: Layout, reader: ByteReader): Value {
  const start = reader.offset;
  skipOneState(layout, reader);
  const bytes = reader.source.subarray(start, reader.offset);
  const states = stringColumn(Uint32Array.of(0, bytes.length), bytes);
  return withArena((arena) => copyValue(valueAt(decodeStates(layout, states, bytes, arena), layout.type, 0)));
}

function readItems(layout: Layout & { kind: 'array' }, reader: ByteReader): Value {
  const { length, limit, item } = layout;
  const count = length === 'constant' ? limit : length === 'varint' ? reader.varint() : reader.size64();
  // Every item takes a byte at least, so this refuses a count that the data cannot hold.
  reader.offset = reader.skip(count);
  return Array.from({ length: count }, () => readOne(item, reader));
}

function readOne(layout: Layout, reader: ByteReader): Value {
  if (!hasBoxedPart(layout)) return readByKernel(layout, reader);
  if (layout.kind === 'tuple') return layout.elements.map((element) => readOne(element, reader));
  if (layout.kind === 'array') return readItems(layout, reader);
  if (layout.kind === 'adapted')
    return convertOne(readOne(layout.inner, reader), layout.inner.type, layout.type, layout.restore);
  if (layout.kind !== 'optional') return (layout as Layout & { kind: 'boxed' }).form.readState(reader);
  const isPresent = reader.uint8() !== 0;
  const flag = layout.flagType.width === 8 ? BigInt(isPresent) : Number(isPresent);
  return [flag, readOne(layout.inner, isPresent ? reader : new ByteReader(layout.empty()))];
}

function writeOne(layout: Layout, writer: ByteWriter, value: Value): void {
  const list = value as Value[];
  if (!hasBoxedPart(layout))
    withArena((arena) => writer.bytes(encodeStates(layout, columnFromValues(layout.type, [value]), arena).bytes));
  else if (layout.kind === 'boxed') layout.form.writeState(writer, value);
  else if (layout.kind === 'adapted')
    writeOne(layout.inner, writer, convertOne(value, layout.type, layout.inner.type, layout.store));
  else if (layout.kind === 'tuple') {
    for (const [place, element] of layout.elements.entries()) writeOne(element, writer, list[place]);
  } else if (layout.kind === 'array') {
    if (layout.length !== 'constant') writer[layout.length === 'varint' ? 'varint' : 'uint64'](list.length);
    for (const item of list) writeOne(layout.item, writer, item);
  } else if (layout.kind === 'optional') {
    writer.uint8(Number(Boolean(list[0])));
    if (list[0]) writeOne(layout.inner, writer, list[1]);
  }
}

/** A form that does just what the layout says. */
export function remembering(layout: Layout, { writeState, readState }: StateForm): StateForm {
  return { writeState: Object.assign(writeState, { layout }), readState: Object.assign(readState, { layout }) };
}

/** A function's partial type and its stored state. */
export type Storing = StateForm & Pick<AggregateFunction, 'partialType'>;

export function storedAs(layout: Layout): Storing {
  const form = remembering(layout, {
    writeState: (writer, value) => writeOne(layout, writer, value),
    readState: (reader) => readOne(layout, reader),
  });
  return { ...form, partialType: layout.type };
}

/** The state is the partial value in RowBinary. */
export function valueForm(type: DataType): StateForm {
  return remembering(rowBinary(type), {
    writeState: (writer, value) => writeValue(writer, type, value),
    readState: (reader) => readValue(reader, type),
  });
}

export function layoutOf(aggregate: Storing): Layout {
  const { layout } = aggregate.readState as Remembering;
  const isSound =
    layout === (aggregate.writeState as Remembering).layout && layout?.type.name === aggregate.partialType.name;
  return layout && isSound ? layout : boxed(aggregate, aggregate.partialType);
}

/** For a function whose state here is not ClickHouse's, and so must never be stored. */
export function noForm({ name, isStored }: AggregateCall): StateForm {
  const refuse = (): never => {
    throw notSupported(`The stored state of ${name}`);
  };
  return isStored ? refuse() : { writeState: refuse, readState: refuse };
}

/** ClickHouse's lists and hashes of such values depend on how it holds them in memory. */
export function refuseStoredSemiStructured({ name, argumentTypes, isStored }: AggregateCall): void {
  const type = isStored && argumentTypes.find((each) => containsType(each, isSemiStructured));
  if (type) throw notSupported(`The stored state of ${name} for ${type.name}`);
}
