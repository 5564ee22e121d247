// Hierarchical navigable small worlds (Malkov and Yashunin, 2016), in place in the bytes that USearch stores.
// A node is a u64 row, an i16 level, and a list of links for each level up to its own: a u32 count, and room for a
// fixed number of u32 slots.
import { get, set } from '../memory';
import { measureSlots, VectorSpace } from './vector-forms';

const LEVEL_OFFSET: usize = 8;
/** @shared */
export const NODE_HEADER_BYTES: usize = 10;

/** A graph, and the memory for one walk through it. It starts as a `VectorSpace` does. @shared */
@unmanaged
export class VectorGraph {
  vectors: usize;
  vectorBytes: usize;
  form: u32;
  distance: u32;
  squares: usize;
  /** The address of each slot's node. */
  nodes: usize;
  nodeCount: u32;
  maxLinks: u32;
  maxBaseLinks: u32;
  topLevel: u32;
  entrySlot: u32;
  /** A byte for each slot, which equals `stamp` once the walk has met it. */
  visits: usize;
  stamp: u32;
  /** Heaps of candidates: one of those to expand, with room for each slot, and one of the best so far. */
  frontier: usize;
  best: usize;
  bestCount: u32;
  /** Room for the longest list of links and one more: slots, their distances, and both as candidates. */
  slots: usize;
  distances: usize;
  rivals: usize;
}

/** A distance and a slot in one number, which orders as the distance does. */
type Candidate = u64;

@inline
function candidateOf(distance: f32, slot: u32): Candidate {
  const bits = reinterpret<i32>(distance);
  return (<u64>(<u32>(bits ^ ((bits >> 31) | (1 << 31)))) << 32) | slot;
}

@inline
function distanceOf(candidate: Candidate): f32 {
  const bits = <i32>(candidate >> 32);
  return reinterpret<f32>(bits ^ ((~bits >> 31) | (1 << 31)));
}

/** Heaps have their greatest item first, so the frontier holds its candidates inverted. */
@inline
function pushItem(heap: usize, size: usize, item: u64): void {
  let place = size;
  for (; place > 0 && get<u64>(heap, (place - 1) >> 1) < item; place = (place - 1) >> 1)
    set<u64>(heap, place, get<u64>(heap, (place - 1) >> 1));
  set<u64>(heap, place, item);
}

@inline
function replaceGreatest(heap: usize, size: usize, item: u64): void {
  let place: usize = 0;
  for (let child: usize = 1; child < size; child = 2 * place + 1) {
    child += <usize>(child + 1 < size) & <usize>(get<u64>(heap, child + 1) > get<u64>(heap, child));
    if (get<u64>(heap, child) <= item) break;
    set<u64>(heap, place, get<u64>(heap, child));
    place = child;
  }
  set<u64>(heap, place, item);
}

function sortHeap(heap: usize, size: usize): void {
  for (; size > 1; size--) {
    const greatest = load<u64>(heap);
    replaceGreatest(heap, size - 1, get<u64>(heap, size - 1));
    set<u64>(heap, size - 1, greatest);
  }
}

/** Adds a candidate to the best, or puts it in the place of the worst, which it must beat if they are `width`. */
@inline
function keepBest(graph: VectorGraph, candidate: Candidate, width: u32): void {
  if (graph.bestCount < width) pushItem(graph.best, graph.bestCount++, candidate);
  else replaceGreatest(graph.best, width, candidate);
}

@inline
function isAmongBest(graph: VectorGraph, candidate: Candidate, width: u32): bool {
  return graph.bestCount < width || candidate < load<u64>(graph.best);
}

@inline
function linksOf(graph: VectorGraph, slot: u32, level: u32): usize {
  const base = get<u32>(graph.nodes, slot) + NODE_HEADER_BYTES;
  return level == 0 ? base : base + 4 * (graph.maxBaseLinks + 1 + (level - 1) * (graph.maxLinks + 1));
}

@inline
function levelOf(graph: VectorGraph, slot: u32): u32 {
  return load<u16>(get<u32>(graph.nodes, slot), LEVEL_OFFSET);
}

@inline
function rowOf(graph: VectorGraph, slot: u32): u32 {
  return load<u32>(get<u32>(graph.nodes, slot));
}

/** `allowed` has a bit for each row, or is 0 for all. */
@inline
function isAllowed(allowed: usize, row: u32): bool {
  return allowed == 0 || ((get<u32>(allowed, row >> 5) >> row) & 1) != 0;
}

@inline
function vectorOf(graph: VectorGraph, slot: u32): usize {
  return graph.vectors + slot * graph.vectorBytes;
}

@inline
function measure(graph: VectorGraph, target: usize, slots: usize, count: usize): void {
  measureSlots(changetype<VectorSpace>(graph), target, slots, count, graph.distances);
}

function measured(graph: VectorGraph, target: usize, slot: u32): Candidate {
  store<u32>(graph.slots, slot);
  measure(graph, target, graph.slots, 1);
  return candidateOf(load<f32>(graph.distances), slot);
}

/** From the entry, moves to the nearest neighbour for as long as it is nearer, on each level above `lastLevel`. */
function descend(graph: VectorGraph, target: usize, lastLevel: u32): Candidate {
  let nearest = measured(graph, target, graph.entrySlot);
  for (let level = graph.topLevel; level > lastLevel; ) {
    const before = nearest;
    const links = linksOf(graph, <u32>nearest, level);
    const count = load<u32>(links);
    measure(graph, target, links + 4, count);
    for (let place: usize = 0; place < count; place++)
      nearest = min(nearest, candidateOf(get<f32>(graph.distances, place), get<u32>(links + 4, place)));
    if (nearest == before) level--;
  }
  return nearest;
}

/** Lists in `slots` those of a node's neighbours that the walk has not met. */
@inline
function meetNeighbours(graph: VectorGraph, links: usize): usize {
  const visits = graph.visits;
  const slots = graph.slots;
  const stamp = <u8>graph.stamp;
  let count: usize = 0;
  for (let link = links + 4, end = link + 4 * load<u32>(links); link < end; link += 4) {
    const slot = load<u32>(link);
    set<u32>(slots, count, slot);
    count += <usize>(load<u8>(visits + slot) != stamp);
    store<u8>(visits + slot, stamp);
  }
  return count;
}

/**
 * A beam search of one level, which leaves in `best` up to `width` nodes whose rows are allowed. It passes through the
 * others too. Gives false if it gave up, having met `maxVisits` nodes.
 */
function walk(graph: VectorGraph, target: usize, start: Candidate, level: u32, width: u32, allowed: usize, maxVisits: u32): bool {
  if (++graph.stamp == 256) {
    memory.fill(graph.visits, 0, graph.nodeCount);
    graph.stamp = 1;
  }
  const frontier = graph.frontier;
  let frontierCount: usize = 1;
  let visitCount: usize = 0;
  store<u8>(graph.visits + <u32>start, graph.stamp);
  store<u64>(frontier, ~start);
  graph.bestCount = 0;
  if (isAllowed(allowed, rowOf(graph, <u32>start))) keepBest(graph, start, width);
  while (frontierCount > 0) {
    const nearest = ~load<u64>(frontier);
    if (graph.bestCount == width && nearest > load<u64>(graph.best)) break;
    frontierCount--;
    replaceGreatest(frontier, frontierCount, get<u64>(frontier, frontierCount));
    const count = meetNeighbours(graph, linksOf(graph, <u32>nearest, level));
    visitCount += count;
    if (visitCount > maxVisits) return false;
    measure(graph, target, graph.slots, count);
    for (let place: usize = 0; place < count; place++) {
      const candidate = candidateOf(get<f32>(graph.distances, place), get<u32>(graph.slots, place));
      if (!isAmongBest(graph, candidate, width)) continue;
      pushItem(frontier, frontierCount++, ~candidate);
      if (allowed == 0 || isAllowed(allowed, rowOf(graph, <u32>candidate))) keepBest(graph, candidate, width);
    }
  }
  return true;
}

/** Whether one of the chosen neighbours is nearer to a candidate than their node is. */
function isOccluded(graph: VectorGraph, candidate: Candidate, chosen: usize, count: usize): bool {
  const distance = distanceOf(candidate);
  for (let first: usize = 0; first < count; first += 4) {
    const some = min<usize>(count - first, 4);
    measure(graph, vectorOf(graph, <u32>candidate), chosen + 4 * first, some);
    for (let place: usize = 0; place < some; place++) if (get<f32>(graph.distances, place) < distance) return true;
  }
  return false;
}

/** Fills a node's list of links from sorted candidates, with neighbours that lie in different directions. */
function chooseLinks(graph: VectorGraph, slot: u32, links: usize, candidates: usize, count: usize, maxLinks: u32): void {
  const ownDistance = distanceOf(measured(graph, vectorOf(graph, slot), slot));
  let chosenCount: u32 = 0;
  let twinCount: u32 = 0;
  for (let place: usize = 0; place < count && chosenCount < maxLinks; place++) {
    const candidate = get<u64>(candidates, place);
    // Copies of one vector would otherwise link only to each other, and no search could leave them.
    if (distanceOf(candidate) == ownDistance && ++twinCount > maxLinks >> 1) continue;
    if (!isOccluded(graph, candidate, links + 4, chosenCount)) set<u32>(links + 4, chosenCount++, <u32>candidate);
  }
  memory.fill(links + 4 + 4 * chosenCount, 0, 4 * (maxLinks - chosenCount));
  store<u32>(links, chosenCount);
}

function linkBack(graph: VectorGraph, neighbour: u32, slot: u32, level: u32): void {
  const links = linksOf(graph, neighbour, level);
  const maxLinks = level == 0 ? graph.maxBaseLinks : graph.maxLinks;
  const count = load<u32>(links);
  if (count < maxLinks) {
    set<u32>(links + 4, count, slot);
    store<u32>(links, count + 1);
    return;
  }
  const target = vectorOf(graph, neighbour);
  store<u64>(graph.rivals, measured(graph, target, slot));
  measure(graph, target, links + 4, count);
  for (let place: usize = 0; place < count; place++)
    pushItem(graph.rivals, place + 1, candidateOf(get<f32>(graph.distances, place), get<u32>(links + 4, place)));
  sortHeap(graph.rivals, count + 1);
  chooseLinks(graph, neighbour, links, graph.rivals, count + 1, maxLinks);
}

/** Links a node to those of lower slots, which are linked already. @kernel */
export function linkVector(address: usize, slot: u32, width: u32): void {
  const graph = changetype<VectorGraph>(address);
  const ownLevel = levelOf(graph, slot);
  const target = vectorOf(graph, slot);
  let start = slot > 0 ? descend(graph, target, ownLevel) : 0;
  for (let level = <i32>min(ownLevel, graph.topLevel); slot > 0 && level >= 0; level--) {
    walk(graph, target, start, level, width, 0, u32.MAX_VALUE);
    sortHeap(graph.best, graph.bestCount);
    start = load<u64>(graph.best);
    const links = linksOf(graph, slot, level);
    chooseLinks(graph, slot, links, graph.best, graph.bestCount, graph.maxLinks);
    for (let place: usize = 0; place < load<u32>(links); place++) linkBack(graph, get<u32>(links + 4, place), slot, level);
  }
  if (ownLevel <= graph.topLevel) return;
  graph.topLevel = ownLevel;
  graph.entrySlot = slot;
}

/** Gives false if the search gave up. @kernel */
export function searchVectorGraph(address: usize, target: usize, width: u32, allowed: usize, maxVisits: u32): bool {
  const graph = changetype<VectorGraph>(address);
  return walk(graph, target, descend(graph, target, 0), 0, width, allowed, maxVisits);
}

/** Measures the allowed rows of a range without the links, and adds to the best. `rowSlots` has each row's slot. @kernel */
export function scanVectors(address: usize, target: usize, width: u32, allowed: usize, rowSlots: usize, row: u32, endRow: u32): void {
  const graph = changetype<VectorGraph>(address);
  while (row < endRow) {
    let count: usize = 0;
    for (; row < endRow && count < graph.maxBaseLinks; row++)
      if (isAllowed(allowed, row)) set<u32>(graph.slots, count++, get<u32>(rowSlots, row));
    measure(graph, target, graph.slots, count);
    for (let place: usize = 0; place < count; place++) {
      const candidate = candidateOf(get<f32>(graph.distances, place), get<u32>(graph.slots, place));
      if (isAmongBest(graph, candidate, width)) keepBest(graph, candidate, width);
    }
  }
}

/** Writes the rows and the distances of the best, nearest first. @kernel */
export function takeNearestVectors(address: usize, rows: usize, distances: usize): void {
  const graph = changetype<VectorGraph>(address);
  sortHeap(graph.best, graph.bestCount);
  for (let place: usize = 0; place < graph.bestCount; place++) {
    set<u32>(rows, place, rowOf(graph, <u32>get<u64>(graph.best, place)));
    set<f32>(distances, place, distanceOf(get<u64>(graph.best, place)));
  }
}

function hasSoundLinks(graph: VectorGraph, slot: u32, level: u32, levels: usize): bool {
  const links = linksOf(graph, slot, level);
  const count = load<u32>(links);
  if (count > (level == 0 ? graph.maxBaseLinks : graph.maxLinks)) return false;
  for (let place: usize = 0; place < count; place++) {
    const neighbour = get<u32>(links + 4, place);
    if (neighbour >= graph.nodeCount || (level > 0 && <u32>get<u16>(levels, neighbour) < level)) return false;
  }
  return true;
}

/**
 * Proves that no walk can leave the graph: each node has its level in `levels`, a row of its own, and links only to
 * nodes that reach their level. Fills `rowSlots`, which starts as all ones. Gives the first slot that fails, or -1. @kernel
 */
export function checkVectorNodes(address: usize, levels: usize, rowSlots: usize, slot: u32, endSlot: u32): i32 {
  const graph = changetype<VectorGraph>(address);
  for (; slot < endSlot; slot++) {
    const row = load<u64>(get<u32>(graph.nodes, slot));
    const ownLevel = levelOf(graph, slot);
    if (row >= <u64>graph.nodeCount || get<i32>(rowSlots, <usize>row) != -1 || ownLevel != <u32>get<u16>(levels, slot)) return slot;
    set<u32>(rowSlots, <usize>row, slot);
    for (let level: u32 = 0; level <= ownLevel; level++) if (!hasSoundLinks(graph, slot, level, levels)) return slot;
  }
  return -1;
}
