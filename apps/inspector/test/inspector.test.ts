// The built page in real Chromium, on parts that ClickHouse wrote.

import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ClickHouse, openClickHouse, temporaryFolder } from '@mt/testing';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { chromiumProgram } from '../../../scripts/chromium.js';

const PAGE = new URL('../dist/index.html', import.meta.url).href;
const SITE = 'http://127.0.0.1/';
const SAMPLE = join(import.meta.dirname, '../../../examples/data/all_1_1_0');
const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

if (!chromiumProgram) console.warn('The inspector test was skipped: it needs chromium on the PATH.');

describe.skipIf(!chromiumProgram)('the inspector', () => {
  let browser: Browser;
  let page: Page;
  let clickhouse: ClickHouse;
  let surprises: string[];

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumProgram, args: QUIET });
    page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    page.on('pageerror', (error) => surprises.push(error.message));
    page.on('console', (message) => message.type() === 'error' && surprises.push(message.text()));
    page.on(
      'request',
      (request) =>
        ['file:', 'data:', SITE].some((start) => request.url().startsWith(start)) || surprises.push(request.url()),
    );
    clickhouse = openClickHouse();
  });
  afterAll(async () => {
    clickhouse?.close();
    await browser?.close();
  });
  beforeEach(async () => {
    surprises = [];
    await page.goto(PAGE);
  });
  afterEach(() => expect(surprises).toEqual([]));

  const texts = (selector) => page.locator(selector).allTextContents();
  const seen = (selector) => expect.poll(() => texts(selector), { timeout: 15_000 });
  const choose = (path) => page.locator('#folder').setInputFiles(path);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();

  async function drop(path) {
    const session = await page.context().newCDPSession(page);
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await session.send('Input.dispatchDragEvent', { type, x: 300, y: 300, data });
  }

  async function partOf(definition, select) {
    for (const sql of ['DROP TABLE IF EXISTS t SYNC', `CREATE TABLE t ${definition}`, `INSERT INTO t ${select}`])
      await clickhouse.text(sql);
    return clickhouse.text("SELECT path FROM system.parts WHERE table = 't' AND active");
  }

  function sampleWith(name, spoil) {
    const path = join(temporaryFolder(), 'all_1_1_0');
    cpSync(SAMPLE, path, { recursive: true });
    spoil(join(path, name));
    return path;
  }
  const flipAt = (offset) => (file) =>
    writeFileSync(
      file,
      readFileSync(file).map((byte, at) => (at === offset ? byte ^ 64 : byte)),
    );

  test('shows the sample, finds its key, and lights a range', async () => {
    await press('Open a sample');
    await seen('#summary h2').toEqual([expect.stringContaining('Wide, 16,384 rows, 32 granules')]);
    expect(await texts('#columns td:first-child')).toEqual(['url', 'tags', 'seconds', 'at', 'country', 'site']);
    expect(await texts('#columns tr:nth-child(4) td:last-child')).toEqual(['Delta, ZSTD']);
    expect(await page.getByLabel('Primary key').inputValue()).toBe('site\nat');

    await page.getByLabel('site from').fill('x');
    await seen('#outcome .error').toEqual([expect.stringContaining('UInt32')]);
    await page.getByLabel('site from').fill('17');
    await page.getByLabel('site to').fill('22');
    await seen('.granule.lit').toEqual(['5', '6', '7', '8', '9']);
    await seen('#rows h2').toEqual(['Rows of granule 5']);
    expect(await page.locator('.frame.lit[title^="site.bin"]').count()).toBe(3);
    if (process.env.MT_SCREENSHOT)
      await page.screenshot({ path: join(import.meta.dirname, '../screenshot.png'), fullPage: true });
  });

  test('takes a dropped Compact part, and shows its names and values as text', async () => {
    const markup = '<img src=x onerror=alert(1)>é';
    const definition = `(\`${markup}\` String, n Int32, state AggregateFunction(sum, UInt8)) ENGINE = MergeTree ORDER BY n DESC SETTINGS index_granularity = 2, allow_experimental_reverse_key = 1`;
    await drop(
      await partOf(definition, `SELECT '${markup}', number, initializeAggregation('sumState', 1) FROM numbers(200)`),
    );
    await seen('#summary h2').toEqual([expect.stringContaining('Compact, 200 rows, 100 granules')]);
    expect(await page.getByLabel('Primary key').inputValue()).toBe('n DESC');
    await page.getByLabel('n to').fill('2');
    await seen('.granule.lit').toEqual(['98', '99']);
    await press('99');
    await seen('#rows tbody tr:last-child td:nth-child(-n+3)').toEqual(['199', markup, '0']);
    expect(await texts('#rows th')).toContain(markup);
    expect(await page.locator('img').count()).toBe(0);
    await press('Earlier');
    await seen('#rows h2').toEqual(['Rows of granule 48']);
  });

  test('takes a drop on a web site, in a browser without file handles', async () => {
    await page.route(`${SITE}*`, (route) =>
      route.fulfill({ path: fileURLToPath(new URL(route.request().url().slice(SITE.length), PAGE)) }),
    );
    await page.goto(`${SITE}index.html`);
    await page.evaluate('delete DataTransferItem.prototype.getAsFileSystemHandle');
    await drop(SAMPLE);
    await seen('#summary p').toEqual([expect.stringContaining('No damage')]);
  });

  test('takes a key with an expression by its types', async () => {
    const definition =
      '(at DateTime, n UInt8) ENGINE = MergeTree ORDER BY (toDate(at), n) SETTINGS index_granularity = 24';
    await choose(await partOf(definition, "SELECT toDateTime('2024-01-01') + number * 3600, 1 FROM numbers(96)"));
    const stateKey = (text) =>
      page
        .getByLabel('Primary key')
        .fill(text)
        .then(() => page.getByLabel('Primary key').blur());
    await stateKey('at');
    await seen('#granules .error').toEqual([expect.stringContaining('cannot be read with this key')]);
    await stateKey('Date\nn');
    await page.getByLabel('expression 1 from').fill('2024-01-04');
    await seen('.granule.lit').toEqual(['2', '3']);
  });

  test('places a flipped bit, and still shows the other columns', async () => {
    await press('Open a damaged sample');
    await seen('#summary .error').toEqual([expect.stringContaining('all_1_1_0/url.bin')]);
    const damaged = await texts('.granule.damaged');
    expect([damaged.length, await page.locator('.frame.damaged').count()]).toEqual([2, 1]);
    await press(`Granule ${damaged[0]}`);
    await seen('#rows .error').toEqual([expect.stringMatching(/^url: .*url\.bin at byte \d+/)]);
    expect((await texts('#rows tbody tr:first-child td')).map((text) => text === '?').indexOf(true)).toBe(3);
  });

  test.each([
    ["a frame's size", 'site.bin', flipAt(19), 2],
    ['a short file', 'url.bin', (file) => truncateSync(file, readFileSync(file).length - 1), 2],
    ['a missing file', 'at.bin', rmSync, 32],
    ['marks', 'at.cmrk2', flipAt(30), 32],
    ['the primary index', 'primary.cidx', flipAt(30), 0],
    ['the list of checksums', 'checksums.txt', flipAt(60), 0],
  ])('places damage to %s', async (_, name, spoil, granuleCount) => {
    await choose(sampleWith(name, spoil));
    await seen('main > .error, #summary .error').toEqual([expect.stringContaining(`all_1_1_0/${name}`)]);
    expect(await texts('.granule.damaged')).toHaveLength(granuleCount);
  });

  test('says so when it is given something else', async () => {
    await drop(join(SAMPLE, 'count.txt'));
    await seen('.error').toEqual(["Drop one part's folder, such as all_1_1_0."]);
    await choose(import.meta.dirname);
    await seen('.error').toEqual([expect.stringContaining('test is not a part')]);
  });
});
