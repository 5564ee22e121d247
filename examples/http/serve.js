import { once } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';

/** Stands in for any web server or object store that honours `Range`. It serves a small folder on loopback. */
export async function serveFolder(path) {
  const files = new Map();
  for (const name of await readdir(path)) files.set(`/${encodeURIComponent(name)}`, await readFile(join(path, name)));
  const server = createServer(({ url, headers }, response) => {
    const file = files.get(url);
    if (!file) return response.writeHead(404).end();
    const range = /^bytes=(\d+)-(\d+)$/.exec(headers.range ?? '');
    if (!range) return response.writeHead(200, { 'content-length': file.length }).end(file);
    const [first, last] = range.slice(1).map(Number);
    response.writeHead(206, { 'content-range': `bytes ${first}-${last}/${file.length}` });
    response.end(file.subarray(first, last + 1));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}
