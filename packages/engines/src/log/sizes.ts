// sizes.json is the ledger of the Log family: {"clickhouse":{"a%2Ebin":{"size":"55"}}}. In 18.16 the key was `yandex`.
// Defined by ClickHouse in src/Common/FileChecker.cpp.

import { CorruptDataError, escapeFileName } from '@mt/bytes';
import type { Ledger, Sizes } from '../shared/appended-files.js';
import type { TableFolder } from '../shared/folder.js';

const NAME = 'sizes.json';

export function formatSizes(sizes: Sizes): string {
  const entries = [...sizes.keys()].sort().map((name) => `"${escapeFileName(name)}":{"size":"${sizes.get(name)}"}`);
  return `{"clickhouse":{${entries.join(',')}}}`;
}

function listedSizes(text: string): Readonly<Record<string, { readonly size?: unknown } | null>> | undefined {
  try {
    const { clickhouse, yandex } = JSON.parse(text);
    return clickhouse ?? yandex;
  } catch {
    return undefined;
  }
}

export function sizesLedger({ files }: TableFolder, names: readonly string[]): Ledger {
  async function parse(text: string | undefined): Promise<Sizes> {
    const listed = text === undefined ? undefined : listedSizes(text);
    const sizes = new Map<string, number>();
    for (const name of names) {
      const size = String(listed?.[escapeFileName(name)]?.size);
      const isListed = /^\d{1,15}$/.test(size);
      // To take such a file for empty would hide its rows, and the next insert would cut them off.
      if (!isListed && (await files.status(name))?.sizeBytes) {
        const found = text === undefined ? 'no such file' : 'none';
        throw new CorruptDataError({
          file: `${files.location}/${NAME}`,
          what: `size of ${name}`,
          expected: 'a number',
          found,
        });
      }
      sizes.set(name, isListed ? Number(size) : 0);
    }
    return sizes;
  }
  return { name: NAME, parse, duringAppend: formatSizes, afterCommit: formatSizes };
}
