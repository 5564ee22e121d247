// Each relative link in the docs, and each path from the repository's root that they name, leads somewhere.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/packages.js';

const entriesOf = (folder) => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
const readmes = ['packages', 'apps', 'examples'].flatMap(entriesOf).map((folder) => `${folder}/README.md`);
const pages = ['README.md', 'CONTRIBUTING.md', 'examples/README.md', ...entriesOf('docs'), ...readmes].filter(
  (path) => path.endsWith('.md') && existsSync(join(ROOT, path)),
);

const proseOf = (path) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '');

/** As GitHub makes them: a heading that repeats gets a number. */
function anchorsOf(path) {
  const names = [...proseOf(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return names.map((name, place) => {
    const repeats = names.slice(0, place).filter((earlier) => earlier === name).length;
    return repeats > 0 ? `${name}-${repeats}` : name;
  });
}

function leadsSomewhere(link, page) {
  const [path, anchor] = link.split('#').map(decodeURIComponent);
  const target = path ? join(dirname(page), path) : page;
  if (!existsSync(target)) return false;
  if (anchor === undefined) return true;
  const shown = target.endsWith('.md') ? target : join(target, 'README.md');
  return existsSync(shown) && anchorsOf(shown).includes(anchor);
}

function deadEnds(page) {
  const prose = proseOf(page);
  const links = [...prose.replace(/`[^`\n]*`/g, '').matchAll(/\]\(([^)\s]+)/g)].map(([, link]) => link);
  const paths = [...prose.matchAll(/`(?:node )?((?:apps|packages)\/[\w./-]+)[` ]/g)].map(([, path]) => path);
  return [
    ...links.filter((link) => !/^[a-z]+:/.test(link) && !leadsSomewhere(link, page)),
    // What the build makes need not be there yet.
    ...paths.filter((path) => !path.includes('/dist') && !existsSync(join(ROOT, path))),
  ];
}

test.each(pages)('the links and paths in %s lead somewhere', (page) => {
  expect(deadEnds(join(ROOT, page))).toEqual([]);
});

test('a missing file, anchor or path is found, and code is not taken for a link', () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'other'));
  writeFileSync(join(folder, 'other/README.md'), '# Two `words`, here\n## Again\n## Again\n```sh\n# comment\n```\n');
  const good = ['other', 'other#two-words-here', 'other/README.md#again-1', '#own', 'https://example.com/'];
  const bad = ['gone.md', 'other/README.md#comment', 'other#again-2', '#again'];
  const links = [...good, ...bad].map((link) => `[\`text\`](${link})`).join('\n');
  writeFileSync(join(folder, 'page.md'), `# Own\n${links}\n\`list[0](x)\` \`apps/engine\` \`apps/gone.ts\``);
  expect(deadEnds(join(folder, 'page.md'))).toEqual([...bad, 'apps/gone.ts']);
});
