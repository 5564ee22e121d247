// One request and its response. `#network` makes them, by the platform's own client.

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
export type Connect = (request: HttpRequest, signal: AbortSignal, onSent: () => void) => Promise<HttpResponse>;
