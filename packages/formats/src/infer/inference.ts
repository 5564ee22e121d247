import type { Field } from '@mt/columns';
import type { ByteSource, Inference } from '../format.js';
import type { Dialect } from '../text/dialect.js';
import { spreadSlots } from '../text/read-header.js';
import { readText } from '../text/read-text.js';
import type { Slot } from '../text/splitter.js';
import type { TextInput } from '../text/text-input.js';

/** A column with no name is called by its place, and a name that comes again gets a number. */
export function uniqueNames(texts: readonly string[]): string[] {
  const taken = new Set<string>();
  return texts.map((text, index) => {
    const plain = text || `c${index + 1}`;
    let name = plain;
    for (let count = 2; taken.has(name) || (name !== text && texts.includes(name)); count++) name = `${plain}_${count}`;
    taken.add(name);
    return name;
  });
}

/** `found` has an entry for each field of a row. */
export function inferenceOf(
  source: ByteSource,
  dialect: Dialect,
  found: readonly Slot[],
  skipHeader?: (input: TextInput) => Promise<void>,
): Inference {
  return {
    fields: found.flatMap((slot): Field[] => (slot ? [{ name: slot.name, type: slot.type }] : [])),
    read(options) {
      const wanted = new Map(options.fields.map(({ name, type }) => [name, type]));
      async function readSlots(input: TextInput): Promise<Slot[]> {
        await skipHeader?.(input);
        return spreadSlots(
          found.map((slot) => slot && { ...slot, type: wanted.get(slot.name) ?? slot.type }),
          dialect,
        );
      }
      return readText({ source, dialect, readSlots }, options);
    },
  };
}
