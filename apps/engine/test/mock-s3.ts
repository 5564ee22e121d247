// A strict S3 on loopback: it demands checksums as Object Lock does, and equal parts as R2 does.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

const md5 = (bytes, encoding) => createHash('md5').update(bytes).digest(encoding);

export const refuse = (answer, status, code, more = '') =>
  answer.writeHead(status).end(`<Error><Code>${code}</Code>${more}</Error>`);

export async function startMockS3(host = '127.0.0.1') {
  const objects = new Map();
  const uploads = new Map();
  const mock = {
    objects,
    seen: [],
    openCount: 0,
    pageSize: 1000,
    /** May answer in the mock's place, before the body is read, and then gives something. */
    trouble: (_incoming, _answer) => false,
    /** Changes the text of a listing. */
    editList: (text) => text,
    /** Whether to cut the connection in place of answering a request that succeeded. */
    losesAnswer: (_incoming) => false,
    put: (key, body, headers = {}) =>
      objects.set(key, { body: Buffer.from(body), headers: { etag: `"${md5(body, 'hex')}"`, ...headers } }),
    origin: '',
  };

  function list({ searchParams }, answer) {
    const after = searchParams.get('continuation-token') ?? searchParams.get('start-after') ?? '';
    const keys = [...objects.keys()].filter((key) => key.startsWith(searchParams.get('prefix')) && key > after).sort();
    const page = keys.slice(0, mock.pageSize);
    const entries = page.map((key) => {
      const { body, headers } = objects.get(key);
      return `<Contents><Key>${encodeURIComponent(key).replaceAll('%20', '+')}</Key><Size>${body.length}</Size><ETag>${headers.etag}</ETag></Contents>`;
    });
    const isTruncated = keys.length > page.length;
    const token = isTruncated ? `<NextContinuationToken>${page.at(-1)}</NextContinuationToken>` : '';
    const text = `<ListBucketResult><EncodingType>url</EncodingType>${entries.join('')}<IsTruncated>${isTruncated}</IsTruncated>${token}</ListBucketResult>`;
    answer.end(mock.editList(text));
  }

  function get({ headers: { range } }, object, answer) {
    if (!object) return refuse(answer, 404, 'NoSuchKey');
    const [first, last] = range ? range.match(/\d+/g).map(Number) : [0, object.body.length - 1];
    const body = object.body.subarray(first, last + 1);
    const place = range && { 'content-range': `bytes ${first}-${last}/${object.body.length}` };
    answer.writeHead(range ? 206 : 200, { ...object.headers, ...place, 'content-length': body.length }).end(body);
  }

  function write(incoming, url, key, body, answer) {
    const { method, headers } = incoming;
    const metadata = Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('x-amz-meta-')));
    const succeed = (text = '') =>
      mock.losesAnswer(incoming)
        ? incoming.socket.destroy()
        : answer.writeHead(200, { etag: `"${md5(body, 'hex')}"` }).end(text);
    if (url.searchParams.has('uploads')) {
      const id = crypto.randomUUID();
      uploads.set(id, { metadata, parts: [] });
      return succeed(`<InitiateMultipartUploadResult><UploadId>${id}</UploadId></InitiateMultipartUploadResult>`);
    }
    const id = url.searchParams.get('uploadId');
    const upload = uploads.get(id);
    if (id && !upload) return refuse(answer, 404, 'NoSuchUpload');
    if (method === 'DELETE') return succeed(void (id ? uploads.delete(id) : objects.delete(key)));
    if (method === 'PUT' && headers['content-md5'] !== md5(body, 'base64'))
      return refuse(answer, 400, 'InvalidRequest');
    if (method === 'PUT' && upload) {
      upload.parts[url.searchParams.get('partNumber') - 1] = body;
      return succeed();
    }
    if (headers['if-none-match'] && objects.has(key)) return refuse(answer, 412, 'PreconditionFailed');
    if (!upload) return succeed(void mock.put(key, body, metadata));
    const sizes = upload.parts.map((part) => part.length);
    if (sizes.slice(0, -1).some((size) => size !== sizes[0]) || sizes.at(-1) > sizes[0])
      return refuse(answer, 400, 'InvalidPart');
    uploads.delete(id);
    mock.put(key, Buffer.concat(upload.parts), upload.metadata);
    succeed(
      `<CompleteMultipartUploadResult><ETag>${objects.get(key).headers.etag}</ETag></CompleteMultipartUploadResult>`,
    );
  }

  const server = createServer(async (incoming, answer) => {
    mock.seen.push(incoming);
    mock.openCount++;
    answer.on('close', () => mock.openCount--);
    if (await mock.trouble(incoming, answer)) return;
    const url = new URL(incoming.url, mock.origin);
    const key = decodeURIComponent(url.pathname.replace('/bucket/', ''));
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    if (url.searchParams.has('list-type')) list(url, answer);
    else if (['GET', 'HEAD'].includes(incoming.method)) get(incoming, objects.get(key), answer);
    else write(incoming, url, key, body, answer);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  mock.origin = `http://${host}:${server.address().port}`;
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return mock;
}
