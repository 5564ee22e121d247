import { fileEndsEarly, MergeTreeError, notSupported } from '@mt/bytes';

function requireStatus(response, expected) {
  if (response.status === expected) return;
  throw new MergeTreeError('NETWORK_ERROR', `${response.url}: expected status ${expected}, found ${response.status}`);
}

async function statusOf(url) {
  const response = await fetch(url, { method: 'HEAD', headers: { 'accept-encoding': 'identity' } });
  if (response.status === 404) return undefined;
  requireStatus(response, 200);
  const modifiedAt = Date.parse(response.headers.get('last-modified')) || 0;
  return { kind: 'file', sizeBytes: Number(response.headers.get('content-length')), modifiedAt };
}

async function openFile(url, onFetch) {
  const status = await statusOf(url);
  if (!status) throw new MergeTreeError('FILE_DOESNT_EXIST', `${url} does not exist`);
  async function read(target, offsetBytes) {
    if (target.length === 0) return;
    const range = `bytes=${offsetBytes}-${offsetBytes + target.length - 1}`;
    const response = await fetch(url, { headers: { range } });
    requireStatus(response, 206);
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (bytes.length !== target.length) throw fileEndsEarly(url, offsetBytes, target.length, bytes.length);
    target.set(bytes);
    onFetch(bytes.length);
  }
  return { location: url, sizeBytes: status.sizeBytes, read, close() {} };
}

/** A `ReadableFolder` on a web server. A part lists its own files, so reading one never calls `list`. */
export function httpFolder(url, onFetch) {
  const urlOf = (path) => [url, ...path.split('/').map(encodeURIComponent)].join('/');
  return {
    location: url,
    at: (path) => httpFolder(urlOf(path), onFetch),
    list: () => Promise.reject(notSupported('Listing a folder over HTTP')),
    status: (path) => statusOf(urlOf(path)),
    open: (path) => openFile(urlOf(path), onFetch),
  };
}
