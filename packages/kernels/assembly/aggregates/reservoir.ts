// A uniform sample of each group's values, by Vitter's Algorithm R. The generator is O'Neill's PCG in its
// multiplicative form, seeded as ClickHouse seeds it, so the same rows in the same order give the same sample.
import { copyExactly, get } from '../memory';
import { defer, DEFERRED, DEFERRED_ROWS } from './deferred';
import { copyBytes, extend, Sketches, Vector } from './pool';

/** The most values in a sample. @shared */
export const SAMPLE_SIZE: u32 = 8192;

const DROPPED = memory.data(32, 16);
const SEED: u64 = 123459;
const MULTIPLIER: u64 = 6364136223846793005;

@unmanaged
class Reservoir extends Vector {
  seen: u64;
  /** Its bits differ from the generator's state where those of the seed are set, so that it can start as zero. */
  generator: u64;
}

@inline function reservoirOf(sketches: Sketches, group: usize): Reservoir {
  return changetype<Reservoir>(sketches.states + group * 32);
}

@inline function draw(reservoir: Reservoir): u32 {
  const state = reservoir.generator ^ SEED;
  reservoir.generator = (state * MULTIPLIER) ^ SEED;
  return <u32>((state ^ (state >> 22)) >> ((state >> 61) + 22));
}

function drawWide(reservoir: Reservoir): u64 {
  const high = <u64>draw(reservoir);
  return (high << 32) | draw(reservoir);
}

@inline function copyValue(target: usize, source: usize, width: u32): void {
  if (width == 4) store<u32>(target, load<u32>(source));
  else if (width == 8) store<u64>(target, load<u64>(source));
  else copyExactly(target, source, width);
}

/** The place of the value that was just counted, which it takes if that lies in the sample. */
@inline function drawPlace(reservoir: Reservoir, seen: u64): u64 {
  return seen <= u32.MAX_VALUE ? <u64>(draw(reservoir) % <u32>seen) : drawWide(reservoir) % seen;
}

/** Takes in values that all belong to one reservoir, or with `groups` each to that of its group. */
function insertValues(sketches: Sketches, only: Reservoir, values: usize, width: u32, groups: usize, count: usize): void {
  for (let row: usize = 0; row < count; ) {
    let notes = DEFERRED;
    for (const end = min(row + DEFERRED_ROWS, count); row < end; row++) {
      const reservoir = groups ? reservoirOf(sketches, get<u32>(groups, row)) : only;
      const seen = ++reservoir.seen;
      if (seen <= SAMPLE_SIZE) {
        copyValue(extend(sketches, reservoir, width), values + row * width, width);
        continue;
      }
      // A full sample never moves, so its stores can wait. Whether a value stays is a matter of chance, so one that
      // does not is copied too, to where it does no harm.
      const place = drawPlace(reservoir, seen);
      const stays = <usize>-<i32>(place < SAMPLE_SIZE);
      notes = defer(notes, ((reservoir.data + <usize>place * width) & stays) | (DROPPED & ~stays), <u32>row);
    }
    for (let note = DEFERRED; note < notes; note += 8) copyValue(load<u32>(note), values + load<u32>(note, 4) * width, width);
  }
}

/** @kernel */
export function sampleValues(pool: usize, values: usize, width: u32, groups: usize, count: usize): void {
  insertValues(changetype<Sketches>(pool), changetype<Reservoir>(0), values, width, groups, count);
}

function insertAll(sketches: Sketches, reservoir: Reservoir, values: usize, count: u32, width: u32): void {
  const fitting = reservoir.seen < SAMPLE_SIZE ? min(count, SAMPLE_SIZE - <u32>reservoir.seen) : 0;
  copyBytes(extend(sketches, reservoir, fitting * width), values, fitting * width);
  reservoir.seen += fitting;
  insertValues(sketches, reservoir, values + fitting * width, width, 0, count - fitting);
}

/**
 * Of two full samples, every so many places take the other's value. They start at a random place, where ClickHouse's
 * start at the first, which gives early states far more than their share once many have been merged.
 */
function interleave(reservoir: Reservoir, values: usize, seen: u64, width: u32): void {
  reservoir.seen = max(reservoir.seen + seen, seen);
  const step = <f64>reservoir.seen / <f64>seen;
  for (let place = (step * <f64>draw(reservoir)) / 4294967296.0; place < <f64>SAMPLE_SIZE; place += step) {
    copyValue(reservoir.data + <usize>place * width, values + <usize>place * width, width);
  }
}

/** Each sample stands for its u64 of `seen` values. `spare` has room for a full one. @kernel */
export function mergeSamples(pool: usize, seen: usize, offsets: usize, values: usize, width: u32, groups: usize, count: usize, spare: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const reservoir = reservoirOf(sketches, get<u32>(groups, row));
    const sample = values + get<u32>(offsets, row) * width;
    const size = get<u32>(offsets, row + 1) - get<u32>(offsets, row);
    if (size < SAMPLE_SIZE || get<u64>(seen, row) <= SAMPLE_SIZE) insertAll(sketches, reservoir, sample, size, width);
    else if (reservoir.seen > SAMPLE_SIZE) interleave(reservoir, sample, get<u64>(seen, row), width);
    else {
      const ownCount = <u32>reservoir.seen;
      memory.copy(spare, reservoir.data, reservoir.size);
      reservoir.size = 0;
      memory.copy(extend(sketches, reservoir, SAMPLE_SIZE * width), sample, SAMPLE_SIZE * width);
      reservoir.seen = get<u64>(seen, row);
      insertAll(sketches, reservoir, spare, ownCount, width);
    }
  }
}
