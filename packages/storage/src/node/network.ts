// `#network` for Node. Its own client is used, since fetch undoes a Content-Encoding unasked, even on a range of the
// bytes, and does not tell how far a body has been sent. Node's modules load with the first request.
import type { Connect } from '../http/connection.js';

const PIECE_BYTES = 2 ** 16;

function headersOf(fields: Readonly<Record<string, string[] | undefined>>): Headers {
  return new Headers(Object.entries(fields).map(([name, values = []]): [string, string] => [name, values.join(', ')]));
}

export const connect: Connect = ({ method, url, headers, body }, signal, onSent) =>
  new Promise((resolve, reject) => {
    const client =
      url.protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
    const isWhole = body === undefined || body instanceof Uint8Array;
    const length = isWhole && (body || /^P/.test(method)) ? { 'content-length': body?.length ?? 0 } : {};
    // A kept connection may prove closed, and a body that is made as it goes cannot be sent again.
    const agent = isWhole ? undefined : false;
    const allHeaders = {
      'user-agent': 'mergetree',
      connection: 'keep-alive',
      ...Object.fromEntries(headers),
      ...length,
    };
    const outgoing = client.request(url, { method, agent, headers: allHeaders });
    const fail = (error: unknown): void => {
      reject(error);
      outgoing.destroy();
    };
    signal.addEventListener('abort', () => fail(signal.reason), { once: true });
    outgoing.on('error', reject).on('response', (incoming) => {
      const status = incoming.statusCode ?? 0;
      // A refusal may come before the server has the body. A success counts only once it has.
      (status < 300 ? sending : Promise.resolve())
        .then(() => resolve({ status, headers: headersOf(incoming.headersDistinct), body: incoming }))
        .catch(fail);
    });
    const write = (piece: Uint8Array): Promise<void> =>
      new Promise((done, stop) => outgoing.write(piece, (error) => (error ? stop(error) : done())));
    async function send(): Promise<void> {
      for await (const chunk of isWhole ? [body ?? new Uint8Array()] : body)
        for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
          await write(chunk.subarray(start, start + PIECE_BYTES));
          onSent();
        }
      outgoing.end();
    }
    const sending = send();
    sending.catch(fail);
  });

/** In Base64. Object Lock demands a checksum, and this is the one that every server takes. */
export function contentMd5(bytes: Uint8Array): string | undefined {
  return process.getBuiltinModule('node:crypto').createHash('md5').update(bytes).digest('base64');
}
