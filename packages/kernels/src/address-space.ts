// V8 reserves about 10 GiB of address space for every WebAssembly memory, however small, which `ulimit -v` may refuse.
import { MergeTreeError } from '@mt/bytes';

// Another thread may take the last of the address space between the check and the library's own attempt.
const LOAD_TIMEOUT_MS = 20_000;

export function noAddressSpace(what: string, cause?: unknown): MergeTreeError {
  const message = `Cannot reserve WebAssembly memory for ${what}. Each takes 10 GiB of address space, on each thread: raise or remove the limit that \`ulimit -v\` shows, or use fewer threads`;
  return new MergeTreeError('MEMORY_LIMIT_EXCEEDED', message, { cause });
}

/** Loads a library that makes `memoryCount` memories. Some never answer if that fails, and some end the process. */
export async function loadWasmLibrary<Library>(
  name: string,
  memoryCount: number,
  load: () => Promise<Library>,
): Promise<Library> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    // These are garbage at once, and V8 collects garbage before it gives up on another.
    Array.from({ length: memoryCount }, () => new WebAssembly.Memory({ initial: 1 }));
    return await new Promise<Library>((resolve, reject) => {
      timer = setTimeout(() => reject(noAddressSpace(name)), LOAD_TIMEOUT_MS);
      load().then(resolve, reject);
    });
  } catch (error) {
    throw error instanceof RangeError ? noAddressSpace(name, error) : error;
  } finally {
    clearTimeout(timer);
  }
}
