import { ByteWriter } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { encodeBulk } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { NativeLayouts } from './native-layout.js';

export function encodeNativeBlock(
  { rowCount, columns }: Block,
  fields: Block['fields'],
  layoutOf: NativeLayouts,
): Uint8Array {
  const writer = new ByteWriter();
  writer.varint(fields.length);
  writer.varint(rowCount);
  for (const [index, { name, type }] of fields.entries()) {
    writer.string(name);
    // ClickHouse leaves out the zone of a DateTime, which its oldest clients cannot parse.
    writer.string(type.kind === 'DateTime' && !type.simpleAggregate ? 'DateTime' : type.name);
    withArena((arena) => encodeBulk(writer, layoutOf(type), columns[index], arena));
  }
  return writer.written();
}
