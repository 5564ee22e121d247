// Columns put aside in a temporary file. Only their arrays go there; the shape stays in memory.
import { asBytes, claimArray, type Folder, type ReadableFile, yieldIfDue } from '@mt/bytes';
import { type Column, mapArrays } from '@mt/columns';
import { arrayClassOf, type TypedArray } from '@mt/kernels';

/** Reads the columns back, into ordinary memory. */
export type Spilled = () => Promise<Column[]>;

const padding = new Uint8Array(8);
const paddingAfter = (sizeBytes: number): number => -sizeBytes & 7;

export class SpillFiles {
  readonly #folder: Folder;
  readonly #files: ReadableFile[] = [];

  constructor(folder: Folder) {
    this.#folder = folder;
  }

  /** Writes each list of columns. The file has no name afterwards, so a crash leaves nothing behind. */
  async write(lists: readonly (readonly Column[])[]): Promise<Spilled[]> {
    const name = `mergetree-spill-${crypto.randomUUID()}`;
    await this.#folder.makeFolder('');
    const output = await this.#folder.create(name);
    const place = { file: undefined as ReadableFile | undefined, offsetBytes: 0 };
    try {
      const spilled: Spilled[] = [];
      for (const columns of lists) {
        const arrays: TypedArray[] = [];
        const shapes = columns.map((column) =>
          mapArrays(column, (array) => {
            arrays.push(array);
            return new (arrayClassOf(array))(0);
          }),
        );
        const start = place.offsetBytes;
        for (const array of arrays) {
          await output.write(asBytes(array));
          await output.write(padding.subarray(0, paddingAfter(array.byteLength)));
          place.offsetBytes += array.byteLength + paddingAfter(array.byteLength);
        }
        await yieldIfDue();
        spilled.push(
          reader(
            place,
            start,
            place.offsetBytes - start,
            shapes,
            arrays.map(({ length }) => length),
          ),
        );
      }
      await output.finish({ sync: false });
      place.file = await this.#folder.open(name);
      this.#files.push(place.file);
      return spilled;
    } finally {
      output.abandon();
      await this.#folder.remove(name);
    }
  }

  /** Closing a file that has no name frees its space, which takes a while. */
  async close(): Promise<void> {
    for (const file of this.#files.splice(0)) {
      file.close();
      await yieldIfDue();
    }
  }
}

/** Made apart, so that it keeps none of the arrays alive. */
function reader(
  place: { file?: ReadableFile },
  start: number,
  sizeBytes: number,
  shapes: readonly Column[],
  lengths: readonly number[],
): Spilled {
  return async () => {
    claimArray(sizeBytes);
    const bytes = new Uint8Array(sizeBytes);
    await place.file?.read(bytes, start);
    let offset = 0;
    let index = 0;
    return shapes.map((shape) =>
      mapArrays(shape, (empty) => {
        const array = new (arrayClassOf(empty))(bytes.buffer, offset, lengths[index++]);
        offset += array.byteLength + paddingAfter(array.byteLength);
        return array;
      }),
    );
  };
}
