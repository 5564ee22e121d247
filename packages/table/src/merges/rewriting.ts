// Runs the long work of making a part from others, on whichever thread suits it.
import { CorruptDataError, localActor, mapInBatches, type Portable } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { formatPartName, type Part, type PartName } from '@mt/part';
import { SMALL_WORK_BYTES, type TableContext } from '../context.js';
import type { TablePart } from '../parts/table-part.js';
import type { Work } from '../write/part-builder.js';
import { decodedBytes } from '../write/part-options.js';
import { type Pause, Stepper } from '../write/stepper.js';

const ROWS_PER_STEP = 131072;

/** An actor that does the work a step at a time, so that it can be given up. */
export class Rewriter {
  readonly #stepper = new Stepper<IteratorResult<number, Part>>();
  readonly #work: Work<Part>;

  constructor(start: (pause: Pause) => Work<Part>) {
    this.#work = start(this.#stepper.pause);
  }

  /** Gives the count of rows written in this step, or at the end the part. */
  async step(): Promise<number | Part> {
    let rowCount = 0;
    while (rowCount < ROWS_PER_STEP) {
      const next = await this.#stepper.step(() => this.#work.next());
      if (!next) break;
      if (next.done) return next.value;
      rowCount += next.value;
    }
    return rowCount;
  }

  async close(): Promise<void> {
    await this.#stepper.stop();
    await this.#work.return(undefined as never);
  }
}

export interface Rewriting {
  readonly name: PartName;
  readonly sources: readonly TablePart[];
  /** The same work, for this thread and for another. */
  start(pause: Pause): Work<Part>;
  readonly portable: Portable<Rewriter> | undefined;
  stopIfUnwanted(): void;
}

export async function rewrite({ executor, events, clock }: TableContext, rewriting: Rewriting): Promise<Part> {
  const { name, sources, start, portable, stopIfUnwanted } = rewriting;
  const parts = await mapInBatches(sources, (source) => source.metadata());
  const rowCount = parts.reduce((total, part) => total + part.rowCount, 0);
  const status = {
    isMutation: name.level === sources[0].name.level,
    startedAt: clock.now(),
    name: formatPartName(name),
    partitionId: name.partitionId,
    sourceNames: sources.map(({ address }) => address.name),
    sourceBytes: parts.reduce((total, part) => total + part.sizeBytes, 0),
    progress: 0,
  };
  const actor =
    portable && decodedBytes(parts) >= SMALL_WORK_BYTES ? executor.start(portable) : localActor(new Rewriter(start));
  events.rewrites.add(status);
  try {
    for (;;) {
      stopIfUnwanted();
      const result = await actor.call('step');
      if (typeof result !== 'number') return result;
      status.progress = Math.min(1, status.progress + result / rowCount);
    }
  } finally {
    events.rewrites.delete(status);
    await actor.close();
  }
}

export async function requirePartition(part: TablePart): Promise<readonly Value[]> {
  const partition = await part.partition();
  if (partition) return partition;
  const damage = {
    file: `${part.folder.location}/partition.dat`,
    what: 'file of the part',
    expected: 'a file',
    found: 'none',
  };
  throw new CorruptDataError(damage, 'NO_FILE_IN_DATA_PART');
}
