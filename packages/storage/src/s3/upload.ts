import { concatBytes, encodeUtf8, MergeTreeError, type WritableFile } from '@mt/bytes';
import type { Bucket, StoredObject } from './bucket.js';
import { S3Error, type S3Response } from './requests.js';

export interface UploadOptions {
  /** Fails with FILE_ALREADY_EXISTS if the key is taken by the time that the upload ends. */
  readonly isExclusive?: boolean;
  readonly onFinished?: (object: StoredObject) => void;
}

const MAX_PARTS = 10_000;
/** R2 takes only parts of one size. Those after this many are larger all the same, as the object would not fit otherwise. */
const EQUAL_PARTS = 9000;
const LATE_PART_FACTOR = 16;
/** Tells our object from another's when the answer to its last request is lost. */
const MARK_HEADER = 'x-amz-meta-upload';
/** How long a cancelled upload waits to learn whether it got through. */
const CANCELLED_CHECK_MS = 250;
const ABORT_MS = 5000;

/** A `checkCancelled` for a request that no statement waits long for. */
function deadline(waitMs: number): () => void {
  const end = performance.now() + waitMs;
  return () => {
    if (performance.now() > end) throw new S3Error('No answer in time');
  };
}

/** Writes an object: a small one in one request, and a large one in parts. */
export class Upload implements WritableFile {
  /** Tells `interruptible` that it can be given up as it finishes. */
  readonly isRemote = true;

  readonly #bucket: Bucket;
  readonly #key: string;
  readonly #partBytes: number;
  readonly #options: UploadOptions;
  readonly #mark = crypto.randomUUID();
  readonly #etags: string[] = [];
  #pieces: Uint8Array[] = [];
  #heldBytes = 0;
  #sizeBytes = 0;
  #partCount = 0;
  #uploadId: string | undefined;
  /** Parts go one at a time, in order. Unlike a mutex, the chain stops at a failure, and keeps it for `finish`. */
  #sending: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(bucket: Bucket, key: string, partBytes: number, options: UploadOptions) {
    this.#bucket = bucket;
    this.#key = key;
    this.#partBytes = partBytes;
    this.#options = options;
  }

  write(bytes: Uint8Array): void | Promise<void> {
    const partsBefore = this.#partCount;
    this.#sizeBytes += bytes.length;
    for (let rest = bytes; rest.length > 0; ) {
      const partBytes = this.#partBytes * (this.#partCount < EQUAL_PARTS ? 1 : LATE_PART_FACTOR);
      const piece = new Uint8Array(rest.subarray(0, partBytes - this.#heldBytes));
      rest = rest.subarray(piece.length);
      this.#pieces.push(piece);
      this.#heldBytes += piece.length;
      if (this.#heldBytes === partBytes) this.#sendHeld();
    }
    if (this.#partCount > partsBefore) return this.#sending;
  }

  async finish(): Promise<void> {
    if (this.#partCount > 0 && this.#heldBytes > 0) this.#sendHeld();
    await this.#sending;
    const etag = await this.#publish().catch((error) => this.#etagDespite(error));
    this.#isClosed = true;
    this.#options.onFinished?.({ key: this.#key, sizeBytes: this.#sizeBytes, modifiedAt: Date.now(), etag });
  }

  abandon(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#pieces = [];
    const abort = (): unknown =>
      this.#uploadId &&
      this.#bucket
        .uncancelled()
        .send('DELETE', this.#key, { query: { uploadId: this.#uploadId }, checkCancelled: deadline(ABORT_MS) });
    // Parts that stay behind are in no object, and a bucket's lifecycle rule can clear them.
    this.#sending.then(abort, abort).catch(() => {});
  }

  #send(method: 'PUT' | 'POST', options: Parameters<Bucket['send']>[2]): Promise<S3Response> {
    const checkCancelled = (): void => {
      if (this.#isClosed) throw new MergeTreeError('ABORTED', `The upload of ${this.#key} was given up`);
    };
    return this.#bucket.send(method, this.#key, { ...options, checkCancelled });
  }

  #takeHeld(): Uint8Array {
    this.#heldBytes = 0;
    return concatBytes(this.#pieces.splice(0));
  }

  #sendHeld(): void {
    const body = this.#takeHeld();
    const partNumber = ++this.#partCount;
    this.#sending = this.#sending.then(async () => {
      if (partNumber > MAX_PARTS)
        throw new S3Error(`${this.#bucket.location}/${this.#key} would have over ${MAX_PARTS} parts`);
      this.#uploadId ??= await this.#start();
      const query = { partNumber: `${partNumber}`, uploadId: this.#uploadId };
      this.#etags.push((await this.#send('PUT', { query, body })).headers.get('etag') ?? '');
    });
  }

  async #start(): Promise<string> {
    const answer = await this.#bucket.xml(
      await this.#send('POST', { query: { uploads: '' }, headers: { [MARK_HEADER]: this.#mark } }),
    );
    if (answer.InitiateMultipartUploadResult) return answer.InitiateMultipartUploadResult.UploadId;
    throw new S3Error(`${this.#bucket.location} did not start the upload of ${this.#key}`);
  }

  /** The request that makes the object appear. Gives its ETag. */
  async #publish(): Promise<string> {
    const body = this.#takeHeld();
    const send = (headers: Record<string, string>): Promise<string> =>
      this.#uploadId === undefined ? this.#put(body, headers) : this.#complete(this.#uploadId, headers);
    if (!this.#options.isExclusive) return send({});
    return send({ 'if-none-match': '*' }).catch(async (error) => {
      // A server without conditional writes leaves only a look before the leap.
      if (error.status !== 501) throw error;
      if (await this.#look(this.#bucket)) throw new S3Error('The key is taken', 412);
      return send({});
    });
  }

  async #put(body: Uint8Array, headers: Record<string, string>): Promise<string> {
    return (
      (await this.#send('PUT', { body, headers: { ...headers, [MARK_HEADER]: this.#mark } })).headers.get('etag') ?? ''
    );
  }

  async #complete(uploadId: string, headers: Record<string, string>): Promise<string> {
    const parts = this.#etags.map(
      (etag, index) => `<Part><PartNumber>${index + 1}</PartNumber><ETag>${etag}</ETag></Part>`,
    );
    const body = encodeUtf8(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`);
    const answer = await this.#bucket.xml(await this.#send('POST', { query: { uploadId }, body, headers }));
    if (answer.CompleteMultipartUploadResult) return answer.CompleteMultipartUploadResult.ETag;
    throw new S3Error(`${this.#bucket.location} did not complete the upload of ${this.#key}`);
  }

  /** The object's headers, if there is one. */
  async #look(bucket: Bucket, checkCancelled?: () => void): Promise<Headers | undefined> {
    try {
      return (await bucket.send('HEAD', this.#key, { checkCancelled })).headers;
    } catch (error) {
      if ((error as Error).name === 'FILE_DOESNT_EXIST') return undefined;
      throw error;
    }
  }

  /** If an answer was lost, the next attempt finds the upload gone or the key taken. So the object itself is asked. */
  async #etagDespite(error: Error): Promise<string> {
    if (this.#isClosed) throw error;
    const isCancelled = !(error instanceof S3Error);
    const looking = isCancelled
      ? this.#look(this.#bucket.uncancelled(), deadline(CANCELLED_CHECK_MS))
      : this.#look(this.#bucket);
    const headers = await looking.catch(() => null);
    if (headers?.get(MARK_HEADER) === this.#mark) return headers.get('etag') ?? '';
    const { location } = this.#bucket;
    const status = isCancelled ? undefined : error.status;
    if (this.#options.isExclusive && (headers || status === 412) && headers !== null)
      throw new MergeTreeError('FILE_ALREADY_EXISTS', `${location}/${this.#key} exists already`);
    const isRefused = status !== undefined && status < 500 && (headers !== null || ![404, 412].includes(status));
    if (isRefused || !(error instanceof MergeTreeError)) throw error;
    throw new MergeTreeError(
      error.name,
      `${error.message}. S3 may store ${location}/${this.#key} all the same, and then whole`,
      { cause: error },
    );
  }
}
