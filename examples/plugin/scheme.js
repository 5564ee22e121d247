// counter://station/1000.csv is a file of the numbers from 0 to 999, one on each line. No byte of it is stored.
import { MergeTreeError, portable } from '@mt/engine';
import { noteThread } from './trace.js';

const DIGITS = 9;
const LINE_BYTES = DIGITS + 1;
const POWERS = Array.from({ length: DIGITS }, (_, place) => 10 ** (DIGITS - 1 - place));
const ZERO = 0x30;
const LINE_FEED = 0x0a;

/** A file that can be read by range, on any thread. */
export function openCounter({ url, lineCount, trace }) {
  function read(target, offsetBytes) {
    noteThread(trace, 'scheme');
    for (let index = 0; index < target.length; index++) {
      const line = Math.floor((offsetBytes + index) / LINE_BYTES);
      const place = (offsetBytes + index) % LINE_BYTES;
      target[index] = place === DIGITS ? LINE_FEED : ZERO + (Math.floor(line / POWERS[place]) % 10);
    }
  }
  return { location: url, sizeBytes: lineCount * LINE_BYTES, read, close() {} };
}

export function counterScheme(trace) {
  return {
    name: 'counter',
    files(url) {
      const { pathname } = new URL(url);
      const [, digits] = /^\/(\d{1,9})\.csv$/.exec(pathname) ?? [];
      if (!digits) throw new MergeTreeError('FILE_DOESNT_EXIST', `The counter has no file ${pathname}`);
      const options = { url: pathname, lineCount: Number(digits), trace };
      // With `portable`, each worker that parses a range of the file reads that range itself.
      const open = () => ({
        kind: 'file',
        file: openCounter(options),
        portable: portable(import.meta.url, openCounter, options),
      });
      return [{ name: pathname, path: pathname, sizeBytes: options.lineCount * LINE_BYTES, open }];
    },
  };
}
