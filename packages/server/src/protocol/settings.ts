// A list of settings, or of query parameters. Each is a name and a value, and an empty name ends the list.
// New revisions have a varint of flags and then the value as text. Old ones have the value in a form of its type's.
import { MergeTreeError } from '@mt/bytes';
import { checkedCount, type Field, type Terms, text } from './fields.js';
import { SINCE } from './revisions.js';

export interface Setting {
  readonly name: string;
  readonly value: string;
  /** Whether a peer that does not know it must fail, and not pass over it. */
  readonly isImportant: boolean;
}

const IMPORTANT = 1;
const CUSTOM = 2;

/** Those of the old revisions whose defaults do not tell their types. */
const FRACTIONS = /_(ratio|probability)$|^(totals_auto_threshold|max_streams_multiplier_for_merge_tables)$/;
const SIGNED = /_compression_level$|^(distributed_ddl_task_timeout|os_thread_priority)$/;
const AUTOMATIC_NUMBERS = /_threads$|^output_format_pretty_color$/;

const unsignedValue: Field<string> = {
  read: (reader) => String(BigInt(reader.varint())),
  write: (writer, value) => writer.varint(Number(value)),
};

/** In zigzag encoding. */
const signedValue: Field<string> = {
  read(reader) {
    const zigzag = reader.varint();
    return String(zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2);
  },
  write: (writer, value) => writer.varint(Math.abs(Number(value)) * 2 - Number(Number(value) < 0)),
};

function binaryValue(name: string, terms: Terms): Field<string> {
  const standard = terms.settingDefault?.(name);
  if (standard === undefined) throw new MergeTreeError('UNKNOWN_SETTING', `Unknown setting ${name}`);
  if (SIGNED.test(name)) return signedValue;
  const isWhole = AUTOMATIC_NUMBERS.test(name) || (/^\d+$/.test(standard) && !FRACTIONS.test(name));
  return isWhole ? unsignedValue : text;
}

function settingList(ownFlags: number): Field<readonly Setting[]> {
  return {
    read(reader, terms) {
      const all: Setting[] = [];
      const isText = terms.revision >= SINCE.settingsAsText;
      for (let name = text.read(reader, terms); name !== ''; name = text.read(reader, terms)) {
        const isImportant = !isText || (reader.varint() & (IMPORTANT | CUSTOM)) !== 0;
        const value = (isText ? text : binaryValue(name, terms)).read(reader, terms);
        checkedCount(all.push({ name, value, isImportant }), 'settings or parameters');
      }
      return all;
    },
    write(writer, all = [], terms) {
      const isText = terms.revision >= SINCE.settingsAsText;
      for (const { name, value, isImportant } of all) {
        text.write(writer, name, terms);
        if (isText) writer.varint(ownFlags || Number(isImportant));
        (isText ? text : binaryValue(name, terms)).write(writer, value, terms);
      }
      text.write(writer, '', terms);
    },
  };
}

export const settings: Field<readonly Setting[]> = settingList(0);

/** Each value is a string literal of SQL, whose content is the parameter's text. */
export const parameters: Field<readonly Setting[]> = settingList(CUSTOM);
