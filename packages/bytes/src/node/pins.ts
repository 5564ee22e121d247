// An open file stays readable when another process removes it. Descriptors belong to the whole process, so any thread
// can read through one that is held here.

import { closeSync, fstatSync, openSync } from 'node:fs';
import { oncePerThread } from '../copies.js';
import type { ReadableFile } from '../files.js';
import { descriptorLimit } from './descriptor.js';
import { readFully } from './local-file.js';
import { attempt } from './system-error.js';

/** The descriptor and size of each held file, by its full path. */
export type Pins = ReadonlyMap<string, readonly [descriptor: number, sizeBytes: number]>;

/** Beside the share of the limit that files in use may take. */
const SHARE_OF_LIMIT = 0.25;
/** Opening more would stall the caller for too long. */
const MAX_PINS_AT_ONCE = 8192;

const pinned = oncePerThread('@mt/bytes pins 1', () => ({ count: 0 }));
let maxPinCount: number | undefined;

export function unpin(pins: Pins): void {
  for (const [descriptor] of pins.values()) closeSync(descriptor);
  pinned.count -= pins.size;
}

/** Holds as many of the files as there are descriptors to spare for, from the first on. */
export function pin(paths: readonly string[]): Pins {
  maxPinCount ??= descriptorLimit() * SHARE_OF_LIMIT;
  const pins = new Map<string, [number, number]>();
  try {
    for (const path of [...new Set(paths)].slice(0, Math.min(MAX_PINS_AT_ONCE, maxPinCount - pinned.count))) {
      const descriptor = attempt('open', path, () => openSync(path, 'r'));
      pinned.count++;
      pins.set(path, [descriptor, fstatSync(descriptor).size]);
    }
    return pins;
  } catch (error) {
    unpin(pins);
    throw error;
  }
}

export function openPinned(location: string, pins: Pins): ReadableFile | undefined {
  const [descriptor, sizeBytes = 0] = pins.get(location) ?? [];
  if (descriptor === undefined) return undefined;
  return { location, sizeBytes, read: (target, offset) => readFully(descriptor, location, target, offset), close() {} };
}
