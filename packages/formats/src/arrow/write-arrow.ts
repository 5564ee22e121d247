import { concatBytes } from '@mt/bytes';
import { type Block, blockFromRows, type Field } from '@mt/columns';
import { jsonOptionsOf } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import { Column, Table, tableToIPC } from '@uwdata/flechette';
import type { FormatOptions, FormatWriter } from '../format.js';
import { RowSink } from '../output/encoder.js';
import { settingsOf } from '../settings.js';
import { FILE_START, FooterList, type MessagePlace, relist, STREAM_END_BYTES, tailSize, viewOf } from './framing.js';
import { arrowField, toArrow } from './to-arrow.js';

/** A message's marker and size, and the flatbuffer that follows them. */
const headSize = (message: Uint8Array): number => 8 + viewOf(message).getUint32(4, true);

/** Each block becomes a record batch, with no compression. */
export function arrowWriter(fields: readonly Field[], options: FormatOptions, format: 'file' | 'stream'): FormatWriter {
  const { timeZone } = options;
  const jsonOptions = jsonOptionsOf(settingsOf(options), timeZone);
  const schema = { fields: fields.map(({ name, type }) => arrowField(name, type, timeZone)) };
  function encode(blocks: readonly Block[], as: typeof format): Uint8Array {
    return withArena((arena) => {
      const columns = schema.fields.map(
        ({ type }, index) =>
          new Column(
            blocks.map((block) => toArrow(block.columns[index], fields[index].type, type, jsonOptions, arena)),
            type,
          ),
      );
      return tableToIPC(new Table(schema, columns), { format: as }) as Uint8Array;
    });
  }
  const empty = encode([], 'stream');
  const schemaBytes = empty.length - STREAM_END_BYTES;
  const start = concatBytes([...(format === 'file' ? [FILE_START] : []), empty.subarray(0, schemaBytes)]);
  const places: MessagePlace[] = [];
  let offsetBytes = start.length;
  /** That of a file with as many batches, all empty, and then their true places. */
  function footer(): Uint8Array {
    const model = encode(new Array(places.length).fill(blockFromRows(fields, [])), 'file');
    const tail = model.slice(-tailSize(model));
    relist(tail, FooterList.batches, places);
    return tail;
  }
  const { write } = new RowSink({
    isQuick: true,
    encode: ({ blocks }) => ({ bytes: encode(blocks, 'stream').subarray(schemaBytes, -STREAM_END_BYTES) }),
    place({ bytes }) {
      places.push({ offsetBytes, headBytes: headSize(bytes), bodyBytes: bytes.length - headSize(bytes) });
      offsetBytes += bytes.length;
      return bytes;
    },
  });
  return {
    start: () => start,
    write,
    finish: () => concatBytes([empty.subarray(schemaBytes), ...(format === 'file' ? [footer()] : [])]),
  };
}
