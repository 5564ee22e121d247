import { bytesFile, encodeUtf8 } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { TableFile } from '@mt/table';

export const heldFile = (path: string, bytes: Uint8Array): TableFile => ({
  path,
  open: async () => bytesFile(bytes, path),
});

export const textFile = (path: string, text: string): TableFile => heldFile(path, encodeUtf8(text));

export function columnsFile(fields: readonly Field[]): TableFile {
  const lines = fields.map(({ name, type }) => `\`${name.replace(/[\\`]/g, '\\$&')}\` ${type.name}\n`);
  return textFile('columns.txt', `columns format version: 1\n${fields.length} columns:\n${lines.join('')}`);
}
