// A store whose address takes long to find holds up the loads after it, on processors that are set not to speculate
// past one. So a loop notes such stores for some rows, and a second loop makes them.

export const DEFERRED_ROWS: usize = 128;
/** For each store, a u32 address and then a u32 for the caller's use. */
export const DEFERRED = memory.data(1024, 16);

/** Gives the place of the next note. */
@inline
export function defer(note: usize, address: usize, detail: u32): usize {
  store<u32>(note, <u32>address);
  store<u32>(note, detail, 4);
  return note + 8;
}
