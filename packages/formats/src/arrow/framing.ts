// An Arrow stream is a run of messages: 0xffffffff, a u32 size, a flatbuffer of that size, and the body that it describes.
// A file is `ARROW1\0\0`, a stream, a flatbuffer footer that lists the messages, the footer's u32 size, and `ARROW1`.
// Flechette reads and writes whole tables. Knowing this much lets us hand it one batch at a time.
import { encodeLatin1, notSupported } from '@mt/bytes';
import { damageIn } from '../input/damage.js';
import { checkVectors, FOOTER_LAYOUT, fieldAt, follow, MESSAGE_LAYOUT } from './flatbuffers.js';

export const FILE_START = encodeLatin1('ARROW1\0\0');
export const FILE_TRAILER_BYTES = 10;
export const STREAM_END_BYTES = 8;
const BLOCK_BYTES = 24;

export const MessageKind = { schema: 1, dictionary: 2, batch: 3 } as const;
/** The footer's fields that list messages. */
export const FooterList = { dictionaries: 2, batches: 3 } as const;

export const { bad: badArrow, decoding } = damageIn('Arrow');

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export interface MessageHead {
  readonly kind: number;
  readonly bodyBytes: number;
  /** For a dictionary that takes the place of earlier ones, and for one that adds to them. */
  readonly dictionary?: { readonly id: bigint; readonly isDelta: boolean };
}

/** Flechette would take every number, offset and length for little-endian. */
function checkByteOrder(view: DataView, schemaAt: number): void {
  const orderAt = schemaAt && fieldAt(view, follow(view, schemaAt), 0);
  if (orderAt && view.getInt16(orderAt, true) !== 0) throw notSupported('Big-endian Arrow');
}

export function checkedMessageHead(flatbuffer: Uint8Array): MessageHead {
  return decoding('a message', () => {
    const view = viewOf(flatbuffer);
    checkVectors(view, MESSAGE_LAYOUT);
    const [kindAt, headerAt, sizeAt] = [1, 2, 3].map((field) => fieldAt(view, follow(view, 0), field));
    const head = {
      kind: kindAt && view.getUint8(kindAt),
      bodyBytes: sizeAt && Number(view.getBigUint64(sizeAt, true)),
    };
    if (head.kind === MessageKind.schema) checkByteOrder(view, headerAt);
    if (head.kind !== MessageKind.dictionary) return head;
    const [idAt, deltaAt] = [0, 2].map((field) => fieldAt(view, follow(view, headerAt), field));
    const dictionary = {
      id: idAt ? view.getBigInt64(idAt, true) : 0n,
      isDelta: deltaAt > 0 && view.getUint8(deltaAt) > 0,
    };
    return { ...head, dictionary };
  });
}

/** Where a message lies in a file. */
export interface MessagePlace {
  readonly offsetBytes: number;
  readonly headBytes: number;
  readonly bodyBytes: number;
}

function listAt(view: DataView, list: number): number {
  const at = fieldAt(view, follow(view, 0), list);
  return at && follow(view, at);
}

export function listedPlaces(footer: Uint8Array, list: number): MessagePlace[] {
  return decoding('the footer', () => {
    const view = viewOf(footer);
    checkVectors(view, FOOTER_LAYOUT);
    checkByteOrder(view, fieldAt(view, follow(view, 0), 1));
    const start = listAt(view, list);
    const places: MessagePlace[] = [];
    for (let at = start + 4; start > 0 && places.length < view.getUint32(start, true); at += BLOCK_BYTES) {
      const [offsetBytes, bodyBytes] = [at, at + 16].map((position) => Number(view.getBigUint64(position, true)));
      places.push({ offsetBytes, headBytes: view.getUint32(at + 8, true), bodyBytes });
    }
    return places;
  });
}

/** Overwrites a list of the footer with one that is no longer. */
export function relist(footer: Uint8Array, list: number, places: readonly MessagePlace[]): void {
  const view = viewOf(footer);
  const start = listAt(view, list);
  if (start > 0) view.setUint32(start, places.length, true);
  for (const [index, { offsetBytes, headBytes, bodyBytes }] of places.entries()) {
    const at = start + 4 + index * BLOCK_BYTES;
    view.setBigUint64(at, BigInt(offsetBytes), true);
    view.setUint32(at + 8, headBytes, true);
    view.setBigUint64(at + 16, BigInt(bodyBytes), true);
  }
}

/** The size of a file's footer together with what follows it, from the last bytes of the file. */
export function tailSize(end: Uint8Array): number {
  return viewOf(end).getUint32(end.length - FILE_TRAILER_BYTES, true) + FILE_TRAILER_BYTES;
}
