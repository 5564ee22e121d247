import { concatBytes, encodeUtf8, MergeTreeError, type WritableFile } from '@mt/bytes';
import type { Bucket, StoredObject } from './bucket.js';

// An upload may have 10,000 parts, so their size doubles after every this many.
const PARTS_OF_ONE_SIZE = 500;

/** Writes an object: a small one in one request, and a large one in parts. */
export class Upload implements WritableFile {
  readonly #bucket: Bucket;
  readonly #key: string;
  readonly #partBytes: number;
  readonly #onFinished: (object: StoredObject) => void;
  readonly #etags: string[] = [];
  #pieces: Uint8Array[] = [];
  #heldBytes = 0;
  #sizeBytes = 0;
  #uploadId: string | undefined;
  /** Parts go one at a time, in order. */
  #sending: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(bucket: Bucket, key: string, partBytes: number, onFinished: (object: StoredObject) => void) {
    this.#bucket = bucket;
    this.#key = key;
    this.#partBytes = partBytes;
    this.#onFinished = onFinished;
  }

  write(bytes: Uint8Array): void | Promise<void> {
    this.#pieces.push(new Uint8Array(bytes));
    this.#heldBytes += bytes.length;
    this.#sizeBytes += bytes.length;
    if (this.#heldBytes >= this.#partBytes * 2 ** Math.floor(this.#etags.length / PARTS_OF_ONE_SIZE))
      return this.#sendHeld();
  }

  async finish(): Promise<void> {
    await this.#sending;
    const etag = this.#uploadId === undefined ? await this.#put() : await this.#complete(this.#uploadId);
    this.#isClosed = true;
    this.#onFinished({ key: this.#key, sizeBytes: this.#sizeBytes, modifiedAt: Date.now(), etag });
  }

  abandon(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#pieces = [];
    const abort = (): unknown =>
      this.#uploadId && this.#bucket.send('DELETE', this.#key, { query: { uploadId: this.#uploadId } });
    // Parts that stay behind are in no object, and a bucket's lifecycle rule can clear them.
    this.#sending.then(abort, abort).catch(() => {});
  }

  #takeHeld(): Uint8Array {
    this.#heldBytes = 0;
    return concatBytes(this.#pieces.splice(0));
  }

  async #put(): Promise<string> {
    return (await this.#bucket.send('PUT', this.#key, { body: this.#takeHeld() })).headers.get('etag') ?? '';
  }

  #sendHeld(): Promise<void> {
    const body = this.#takeHeld();
    this.#sending = this.#sending.then(async () => {
      this.#uploadId ??= await this.#start();
      const query = { partNumber: `${this.#etags.length + 1}`, uploadId: this.#uploadId };
      this.#etags.push((await this.#bucket.send('PUT', this.#key, { query, body })).headers.get('etag') ?? '');
    });
    return this.#sending;
  }

  async #start(): Promise<string> {
    const answer = await this.#bucket.xml(await this.#bucket.send('POST', this.#key, { query: { uploads: '' } }));
    if (answer.InitiateMultipartUploadResult) return answer.InitiateMultipartUploadResult.UploadId;
    throw new MergeTreeError('S3_ERROR', `${this.#bucket.location} did not start the upload of ${this.#key}`);
  }

  async #complete(uploadId: string): Promise<string> {
    if (this.#heldBytes > 0) await this.#sendHeld();
    const parts = this.#etags.map(
      (etag, index) => `<Part><PartNumber>${index + 1}</PartNumber><ETag>${etag}</ETag></Part>`,
    );
    const body = encodeUtf8(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`);
    const answer = await this.#bucket.xml(await this.#bucket.send('POST', this.#key, { query: { uploadId }, body }));
    if (answer.CompleteMultipartUploadResult) return answer.CompleteMultipartUploadResult.ETag;
    throw new MergeTreeError('S3_ERROR', `${this.#bucket.location} did not complete the upload of ${this.#key}`);
  }
}
