import { type Field, unwrapType } from '@mt/columns';
import type { ByteSource, Inference } from '../format.js';
import type { Dialect } from '../text/dialect.js';
import { spreadSlots } from '../text/read-header.js';
import { readText } from '../text/read-text.js';
import type { Slot, TextField } from '../text/splitter.js';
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

export interface InferredLayout {
  /** Whether rows follow those that the columns were inferred from. */
  readonly isSampled?: boolean;
  skipHeader?(input: TextInput): Promise<void>;
}

/** `found` has an entry for each field of a row. */
export function inferenceOf(
  source: ByteSource,
  dialect: Dialect,
  found: readonly Slot[],
  { isSampled = false, skipHeader }: InferredLayout = {},
): Inference {
  const slots = found.filter((slot) => slot !== undefined);
  return {
    fields: slots.map(({ name, type }): Field => ({ name, type })),
    seenTypes: new Map(slots.map(({ name, type, seenType }) => [name, seenType ?? type])),
    read(options) {
      const wanted = new Map(options.fields.map(({ name, type }) => [name, type]));
      function asWanted(slot: TextField): TextField {
        const type = wanted.get(slot.name) ?? slot.type;
        return { ...slot, type, isSampled: isSampled || unwrapType(type).kind !== unwrapType(slot.type).kind };
      }
      async function readSlots(input: TextInput): Promise<Slot[]> {
        await skipHeader?.(input);
        return spreadSlots(
          found.map((slot) => slot && asWanted(slot)),
          dialect,
        );
      }
      return readText({ source, dialect, readSlots, isSampled }, options);
    },
  };
}
