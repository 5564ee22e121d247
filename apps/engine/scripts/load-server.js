// Starts a server, has many clients insert and query at once, and checks that no row is lost or doubled.
//   node apps/engine/scripts/load-server.js [clients = 50] [seconds = 60]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createClient } from '@clickhouse/client';

const COMMAND = fileURLToPath(new URL('../bin/mergetree.js', import.meta.url));
const BATCH_ROWS = 500;
const [clientCount = 50, seconds = 60] = process.argv.slice(2).map(Number);

const path = mkdtempSync(join(tmpdir(), 'mt-load-'));
const server = spawn(process.execPath, [COMMAND, 'server', '--path', path, '--http_port', '0'], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
const [url] = /http:[^,]+/.exec(await once(server.stdout, 'data'));
const megabytes = () => Math.round(execFileSync('ps', ['-o', 'rss=', '-p', String(server.pid)]) / 1024);

/** Each client inserts the numbers from 0 on, and after each insert must find them all. */
async function runClient(id, endMs) {
  const client = createClient({ url, session_id: `client-${id}`, request_timeout: 60_000 });
  const query = 'SELECT count() AS rows, sum(n) AS sum FROM events WHERE client = {id:UInt32}';
  let rowCount = 0;
  while (Date.now() < endMs) {
    const values = Array.from({ length: BATCH_ROWS }, (_, index) => ({
      client: id,
      n: rowCount + index,
      text: `row ${index}`,
    }));
    await client.insert({ table: 'events', values, format: 'JSONEachRow' });
    rowCount += BATCH_ROWS;
    const [{ rows, sum }] = await (await client.query({ query, query_params: { id }, format: 'JSONEachRow' })).json();
    if (rows !== rowCount || sum !== (rowCount * (rowCount - 1)) / 2)
      throw new Error(`Client ${id} wrote ${rowCount} rows, and found ${rows}`);
  }
  await client.close();
  return rowCount;
}

const memory = [];
const sampling = setInterval(() => memory.push(megabytes()), (seconds * 1000) / 12);
try {
  await fetch(url, {
    method: 'POST',
    body: 'CREATE TABLE events (client UInt32, n UInt32, text String) ORDER BY (client, n)',
  });
  const endMs = Date.now() + seconds * 1000;
  const counts = await Promise.all(Array.from({ length: clientCount }, (_, id) => runClient(id, endMs)));
  const written = counts.reduce((total, count) => total + count);
  clearInterval(sampling);
  server.kill('SIGTERM');
  await once(server, 'exit');
  const found = Number(
    execFileSync(process.execPath, [COMMAND, 'local', '--path', path, '-q', 'SELECT count() FROM events']),
  );
  console.log(
    `${written / BATCH_ROWS} inserts and as many queries. ${written} rows written, ${found} found after a restart.`,
  );
  console.log(`The server's memory in MB, over the run: ${memory.join(' ')}`);
  process.exitCode = Number(found !== written);
} finally {
  clearInterval(sampling);
  server.kill('SIGKILL');
  rmSync(path, { recursive: true, force: true });
}
