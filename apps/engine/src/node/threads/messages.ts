// What passes between the pool and its workers.
import { asBytes, type Portable } from '@mt/bytes';
import { claimGivenAway, type SentError } from '@mt/bytes/internal';

export type Request =
  | { readonly kind: 'run'; readonly recipe: Portable<unknown> }
  | { readonly kind: 'start'; readonly actor: number; readonly recipe: Portable<unknown> }
  | { readonly kind: 'call'; readonly actor: number; readonly method: string; readonly args: readonly unknown[] }
  | { readonly kind: 'shrink' }
  | { readonly kind: 'clearCaches' }
  | { readonly kind: 'close'; readonly actor: number };

export interface Reply {
  readonly id: number;
  readonly value?: unknown;
  readonly error?: SentError;
  /** How much of the worker's heap is resident, and holds no cache. */
  readonly spareBytes: number;
}

/** Finds the buffers that may move, and trims views: cloning one copies all of its buffer, which may be the heap. */
class Packer {
  readonly transfers = new Set<ArrayBuffer>();
  readonly #packed = new Map<object, unknown>();

  pack(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const packed =
      this.#packed.get(value) ?? (ArrayBuffer.isView(value) ? this.#packView(value) : this.#packContainer(value));
    this.#packed.set(value, packed);
    return packed;
  }

  #packContainer(value: object): unknown {
    if (Array.isArray(value)) {
      const items = value.map((item) => this.pack(item));
      return items.every((item, index) => item === value[index]) ? value : items;
    }
    if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, this.pack(item)]));
    if (Object.getPrototypeOf(value) !== Object.prototype) return value;
    // Most objects hold no view, and copying them would be most of the cost of a message.
    const given = value as Record<string, unknown>;
    let packed = given;
    for (const key in given) {
      const item = given[key];
      const packedItem = typeof item === 'object' ? this.pack(item) : undefined;
      if (!packedItem || packedItem === item) continue;
      if (packed === given) packed = { ...given };
      packed[key] = packedItem;
    }
    return packed;
  }

  #packView(view: ArrayBufferView): ArrayBufferView {
    const { buffer } = view;
    if (!(buffer instanceof ArrayBuffer) || this.transfers.has(buffer)) return view;
    if (claimGivenAway(buffer)) {
      this.transfers.add(buffer);
      return view;
    }
    const copy = new Uint8Array(asBytes(view)).buffer;
    this.transfers.add(copy);
    return Reflect.construct(view instanceof Uint8Array ? Uint8Array : view.constructor, [copy]);
  }
}

/** The arguments for `postMessage`. */
export function packMessage(message: object): [message: unknown, transfers: ArrayBuffer[]] {
  const packer = new Packer();
  return [packer.pack(message), [...packer.transfers]];
}
