// One request and its response, by the platform's own client. Node's is used where there is one, since fetch undoes a
// Content-Encoding unasked, even on a range of the bytes, and does not tell how far a body has been sent.

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  /** If the chunks fail, the request is broken off, so the server can tell that it is not whole. */
  readonly body?: Uint8Array | AsyncIterable<Uint8Array>;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: Headers;
  /** As it was sent, with any Content-Encoding still on it. */
  readonly body: AsyncIterable<Uint8Array>;
}

/** `onSent` is called whenever some of the body has left. */
type Connect = (request: HttpRequest, signal: AbortSignal, onSent: () => void) => Promise<HttpResponse>;

const PIECE_BYTES = 2 ** 16;

function headersOf(fields: Readonly<Record<string, string[] | undefined>>): Headers {
  return new Headers(Object.entries(fields).map(([name, values = []]): [string, string] => [name, values.join(', ')]));
}

const byNode: Connect = ({ method, url, headers, body }, signal, onSent) =>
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

const byFetch: Connect = async ({ method, url, headers, body }, signal) => {
  const response = await fetch(url, {
    method,
    headers,
    body: body as BodyInit | undefined,
    redirect: 'manual',
    signal,
  });
  return { status: response.status, headers: response.headers, body: response.body ?? new Blob().stream() };
};

export const connect: Connect = typeof process === 'undefined' ? byFetch : byNode;
