// The query page. Whatever comes from the database goes into it as text, and it may run no script but its own.
import { createHash } from 'node:crypto';

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif; --line: #8884; --accent: #f5c518; }
body { margin: 0 auto; padding: 1rem; max-width: 90rem; }
header, .bar { display: flex; flex-wrap: wrap; gap: .6rem; align-items: center; margin-bottom: .6rem; }
h1 { font-size: 1.15rem; margin: 0 auto 0 0; }
input, textarea, button { font: inherit; padding: .35rem .6rem; border: 1px solid var(--line); border-radius: 4px; }
input { width: 8rem; }
textarea { box-sizing: border-box; width: 100%; height: 10rem; resize: vertical; margin-bottom: .4rem; }
textarea, pre, td { font-family: ui-monospace, monospace; font-size: .93rem; }
button { background: var(--accent); color: #000; font-weight: 600; min-width: 6rem; cursor: pointer; }
#status, small { opacity: .75; }
#error { background: #e5484d22; border-left: 3px solid #e5484d; padding: .6rem; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; }
pre:empty { display: none; }
#rows { overflow: auto; }
table { border-collapse: collapse; }
th, td { border: 1px solid var(--line); padding: .2rem .6rem; text-align: left; vertical-align: top; white-space: pre-wrap; }
th { background: #8882; }
th small { display: block; font-weight: normal; }
.number { text-align: right; }
`;

const SCRIPT = String.raw`
const FORMAT = 'JSONCompactStringsEachRowWithNamesAndTypes';
const MAX_ROWS = 1000;
const MAX_CHARACTERS = 5000000;
const NUMBER_TYPE = /^(\w+\()*(U?Int|Float|Decimal)[\d(, ]*\)*$/;
const READONLY = '164';
const QUERY_WAS_CANCELLED = '394';
const randomId = () => 'play-' + crypto.getRandomValues(new Uint32Array(4)).join('-');
const sessionId = randomId();
const byId = (id) => document.getElementById(id);
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
let running;

function send(sql, settings, signal) {
  const credentials = new TextEncoder().encode(byId('user').value + ':' + byId('password').value);
  const parameters = new URLSearchParams({ default_format: FORMAT, ...settings });
  const headers = { Authorization: 'Basic ' + btoa(String.fromCharCode(...credentials)) };
  return fetch('./?' + parameters, { method: 'POST', body: sql, headers, signal });
}

// A write may be past cancelling, so the statement's own answer is awaited. Only one that is giving rows is cut off.
async function cancel(statement) {
  byId('status').textContent = 'Cancelling…';
  if (statement.isAnswering) return statement.controller.abort();
  const response = await send("KILL QUERY WHERE query_id = '" + statement.id + "'", {}).catch(() => undefined);
  // A server that allows no KILL allows no write either.
  if (response?.headers.get('X-ClickHouse-Exception-Code') === READONLY) statement.controller.abort();
}

async function readSome(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  while (text.length < MAX_CHARACTERS && text.split('\n', MAX_ROWS + 4).length < MAX_ROWS + 4) {
    const { done, value } = await reader.read();
    if (done) return { text, isWhole: true };
    text += value;
  }
  await reader.cancel();
  return { text, isWhole: false };
}

function showTable(text) {
  const [names, types, ...rows] = text.split('\n').slice(0, -1).slice(0, MAX_ROWS + 2).map((line) => JSON.parse(line));
  const classes = types.map((type) => (NUMBER_TYPE.test(type) && !/^(Array|Tuple)/.test(type) ? 'number' : ''));
  const table = element('table');
  const headings = names.map((name, index) => element('th', { textContent: name, className: classes[index] }));
  headings.forEach((heading, index) => heading.append(element('small', { textContent: types[index] })));
  table.createTHead().insertRow().append(...headings);
  const body = table.createTBody();
  for (const row of rows)
    body.insertRow().append(...row.map((cell, index) => element('td', { textContent: cell, className: classes[index] })));
  byId('rows').append(table);
  return rows.length;
}

async function show(response, started) {
  if (!response.ok) throw new Error(await response.text());
  const { text, isWhole } = await readSome(response);
  const { read_rows, written_rows } = JSON.parse(response.headers.get('X-ClickHouse-Summary'));
  const count = (number) => Number(number).toLocaleString('en') + (Number(number) === 1 ? ' row' : ' rows');
  let outcome = Number(written_rows) > 0 ? 'Wrote ' + count(written_rows) : 'Done';
  if (response.headers.get('X-ClickHouse-Format') === FORMAT) outcome = count(showTable(text));
  else byId('text').textContent = text;
  const seconds = ((performance.now() - started) / 1000).toFixed(3);
  const ending = isWhole ? 'Read ' + count(read_rows) + '.' : 'Only the start of the result is shown.';
  byId('status').textContent = outcome + ' in ' + seconds + ' s. ' + ending;
  byId('notices').textContent = JSON.parse(response.headers.get('X-MergeTree-Notices') ?? '[]').join('\n');
}

async function run() {
  if (running) return cancel(running);
  running = { id: randomId(), controller: new AbortController() };
  const { signal } = running.controller;
  for (const id of ['error', 'notices', 'text', 'rows']) byId(id).replaceChildren();
  byId('run').textContent = 'Cancel';
  byId('status').textContent = 'Running…';
  let code;
  try {
    const started = performance.now();
    const settings = { query_id: running.id, session_id: sessionId, session_timeout: 3600 };
    const response = await send(byId('sql').value, settings, signal);
    code = response.headers.get('X-ClickHouse-Exception-Code');
    running.isAnswering = response.headers.get('X-ClickHouse-Format') !== null;
    await show(response, started);
  } catch (error) {
    const isCancelled = signal.aborted || code === QUERY_WAS_CANCELLED;
    byId('status').textContent = isCancelled ? 'Cancelled.' : 'Failed.';
    if (!isCancelled) byId('error').textContent = error.message;
  }
  running = undefined;
  byId('run').textContent = 'Run';
}

byId('run').addEventListener('click', run);
addEventListener('keydown', (event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && !running && run());
`;

export const PLAY_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>MergeTree</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<header>
  <h1>MergeTree</h1>
  <label>User <input id="user" value="default" autocomplete="username"></label>
  <label>Password <input id="password" type="password" autocomplete="current-password"></label>
</header>
<main>
  <textarea id="sql" aria-label="Query" spellcheck="false" autofocus>SHOW TABLES</textarea>
  <div class="bar"><button id="run">Run</button><span id="status" role="status">Or press Ctrl+Enter.</span></div>
  <pre id="error" role="alert"></pre>
  <pre id="notices"></pre>
  <pre id="text"></pre>
  <div id="rows"></div>
</main>
<script>${SCRIPT}</script>
</html>
`;

const allowed = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export const PLAY_HEADERS = {
  'Content-Type': 'text/html; charset=UTF-8',
  'Content-Security-Policy': `default-src 'none'; script-src ${allowed(SCRIPT)}; style-src ${allowed(STYLE)}; img-src data:; connect-src 'self'; frame-ancestors 'none'`,
};
