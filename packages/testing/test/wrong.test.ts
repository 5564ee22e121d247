// Each law must be able to fail. Every subject here is a sound one with one mistake.
import { types } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { reducingEngine } from '@mt/merge';
import { createSkipIndex } from '@mt/skip';
import { forwardingTree, memoryDisk, treeFolder } from '@mt/storage';
import { brokenLaws, codecLaws, diskLaws, mergeEngineLaws, skipIndexLaws } from '@mt/testing';
import { describe, expect, test } from 'vitest';

/** Whether a search finds a mistake depends on its seed, so these keep to one. */
async function expectBroken(laws, law) {
  const chosen = laws.filter(({ name }) => name.includes(law));
  expect(chosen).toHaveLength(1);
  expect(await brokenLaws(chosen, { seed: 1, numRuns: 200, endOnFailure: true })).toHaveLength(1);
}

describe('a codec', () => {
  function copy(source, target) {
    target.set(source);
    return source.length;
  }
  function lawsOf({ decode, ...changes }) {
    const encoder = { description: 'Copy', method: 0x70, maxEncodedBytes: (size) => size, encode: copy, ...changes };
    const sound = (payload, target) => payload.length === target.length && copy(payload, target) >= 0;
    const codec = { name: 'Copy', method: 0x70, role: 'general', encoder: () => encoder, decode: decode ?? sound };
    return codecLaws('Copy', { codecs: [codec] });
  }
  const keys = { encode: 0, decode: 0 };
  const withKey = (side) => (source, target) => {
    const key = keys[side]++;
    return copy(
      source.map((byte) => byte ^ key),
      target,
    );
  };

  test('with no mistake passes', async () => expect(await brokenLaws(lawsOf({}))).toEqual([]));
  test.each([
    [
      'loses the top bit',
      'gives back',
      {
        encode: (source, target) =>
          copy(
            source.map((byte) => byte & 127),
            target,
          ),
      },
    ],
    ['understates its size', 'gives back', { maxEncodedBytes: (size) => Math.max(0, size - 1) }],
    ['has a running key', 'keeps nothing', { encode: withKey('encode'), decode: withKey('decode') }],
    ['trusts the sizes', 'damaged', { decode: (payload, target) => copy(payload, target) >= 0 }],
    ['goes by another name', 'description', { description: 'Kopy' }],
  ])('that %s fails', (_, law, changes) => expectBroken(lawsOf(changes), law));
});

describe('a skip index', () => {
  const fields = [{ name: 'text', type: types.String }];
  const sound = createSkipIndex('minmax', [], [types.String]);
  function replaying({ forgets }) {
    let calls = [];
    return {
      add: (...call) => calls.push(call),
      finishEntry() {
        const builder = sound.createBuilder();
        for (const call of calls) builder.add(...call);
        if (forgets) calls = [];
        return builder.finishEntry();
      },
    };
  }
  const withoutNot = (condition) => (condition.kind === 'not' ? condition.operand : condition);

  test.each([
    ['ignores NOT', 'never excludes', { bind: (condition, terms) => sound.bind(withoutNot(condition), terms) }],
    ['never resets', 'afresh', { createBuilder: () => replaying({ forgets: false }) }],
    ['holds on to columns', 'no view', { createBuilder: () => replaying({ forgets: true }) }],
    ['reads half an entry', 'exactly', { readEntry: (reader) => reader.string() }],
    ['throws its own errors', 'damaged', { readEntry: (reader) => new Array(reader.remaining - 2) }],
  ])('that %s fails', (_, law, changes) => expectBroken(skipIndexLaws({ ...sound, ...changes }, fields), law));
});

describe('a merge engine', () => {
  const fields = [
    { name: 'key', type: types.UInt8 },
    { name: 'value', type: types.Int32 },
  ];
  const sum = reducingEngine({ value: (older, newer) => older + newer });
  const blockByBlock = (options) => ({
    fold(block, starts, arena) {
      const folding = sum.start(options);
      folding.fold(block, starts, arena);
      return folding.finish(arena);
    },
    finish() {},
  });
  const leaked = new Arena();
  function leaking(options) {
    leaked.array(Uint8Array, 1 << 20);
    return sum.start(options);
  }

  test.each([
    ['subtracts', 'whichever parts', reducingEngine({ value: (older, newer) => older - newer })],
    ['carries nothing between blocks', 'wherever blocks end', { start: blockByBlock }],
    ['changes keys', 'key order', reducingEngine({ key: (older) => 255 - older })],
    ['claims to pick rows', 'promises', { ...sum, picksRows: true }],
    ['leaks', 'frees', { start: leaking }],
  ])('that %s fails', (_, law, engine) => expectBroken(mergeEngineLaws(engine, { fields }), law));
});

describe('a disk', () => {
  async function openAtStart(root, path) {
    const file = await root.open(path);
    return { sizeBytes: file.sizeBytes, read: (target) => file.read(target, 0), close: () => file.close() };
  }
  test.each([
    ['ignores offsets', 'any range', (root) => ({ open: (path) => openAtStart(root, path) })],
    ['removes nothing', 'removes', () => ({ remove: async () => {} })],
    ['overwrites files', 'taken', (root) => ({ create: (path) => root.remove(path).then(() => root.create(path)) })],
    [
      'renames over anything',
      'renames',
      (root) => ({ rename: (from, to) => root.remove(to).then(() => root.rename(from, to)) }),
    ],
    ['lacks the links that it claims', 'hard links', () => ({ hardLink: undefined })],
  ])('that %s fails', (_, law, changesOf) => {
    function makeDisk() {
      const disk = memoryDisk();
      return { ...disk, root: treeFolder({ ...forwardingTree(disk.root), ...changesOf(disk.root) }) };
    }
    return expectBroken(diskLaws(makeDisk), law);
  });
});
