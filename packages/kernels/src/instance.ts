import { base64ToBytes } from '@mt/bytes/internal';
import { noAddressSpace } from './address-space.js';
import { allocate } from './allocating.js';
import { WASM_BASE64 } from './generated/module.js';
import { scalarImports } from './scalar-imports.js';
import { requireOneVersion, thread } from './thread.js';

// Pages are 64 KiB. The most is just under 4 GiB, so that the end of any allocation is itself a 32-bit address.
const MAX_PAGES = 65535;
const MIN_PAGES = 255;

interface Exports {
  readonly table: WebAssembly.Table;
  slotOf(kernel: number): number;
  heapBase(): number;
}

export interface Instance {
  readonly exports: Exports;
  readonly buffer: ArrayBuffer;
}

/**
 * Growing a memory silently empties every view of it, so it is reserved once, at its full size.
 * That takes address space only: a page becomes resident when it is first touched.
 * So a package that is used alone has this heap too, which is less code than a second, smaller kind would be.
 */
function reserveMemory(): WebAssembly.Memory {
  for (let pages = MAX_PAGES; pages >= MIN_PAGES; pages >>= 1) {
    try {
      return new WebAssembly.Memory({ initial: pages, maximum: pages });
    } catch {
      // The host refused this much, and may accept half.
    }
  }
  throw noAddressSpace('the kernels');
}

function instantiate(): Instance {
  requireOneVersion();
  const memory = reserveMemory();
  thread.module ??= new WebAssembly.Module(base64ToBytes(WASM_BASE64));
  const { exports } = new WebAssembly.Instance(thread.module, { env: { memory, allocate, ...scalarImports } });
  return { exports: exports as unknown as Exports, buffer: memory.buffer };
}

/** This thread's instance of the module, made on first use. */
export function instance(): Instance {
  thread.instance ??= instantiate();
  return thread.instance;
}
