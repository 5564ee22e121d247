import { MergeTreeError, spend } from '@mt/bytes';
import { askForFewerRows } from '@mt/bytes/internal';
import type { Arena } from '@mt/kernels';
import { type GrowingResult, heap } from '@mt/kernels/internal';

const MAX_COLUMN_BYTES = 2 ** 31;

export function checkColumnBytes(byteCount: number): void {
  if (byteCount < MAX_COLUMN_BYTES) return;
  askForFewerRows(byteCount);
  throw new MergeTreeError(
    'TOO_LARGE_STRING_SIZE',
    `A block of results would take ${byteCount} bytes, which is too many`,
  );
}

/** Its capacity is a multiple of four, so that it can hold offsets too. */
export class ResultBuffer implements GrowingResult {
  address: number;
  capacity: number;
  readonly #arena: Arena;

  constructor(expectedBytes: number, arena: Arena) {
    this.#arena = arena;
    this.capacity = Math.min(Math.ceil(expectedBytes / 4) * 4, MAX_COLUMN_BYTES);
    this.address = arena.allocate(this.capacity);
  }

  grow(usedBytes: number, extraBytes: number): void {
    checkColumnBytes(usedBytes + extraBytes);
    const wantedBytes = Math.max(Math.ceil((usedBytes + extraBytes) / 4) * 4, this.capacity * 2);
    const capacity = Math.min(wantedBytes, MAX_COLUMN_BYTES);
    spend(capacity - usedBytes);
    const address = this.#arena.allocate(capacity);
    heap().bytes.copyWithin(address, this.address, this.address + usedBytes);
    this.#arena.free(this.address);
    this.address = address;
    this.capacity = capacity;
  }
}
