// Moves parts between disks: when a TTL says so, when a disk is too full, or when asked.
import { copyFile, type Folder, MergeTreeError, Mutex } from '@mt/bytes';
import type { Destination } from '@mt/storage';
import type { TableContext } from '../context.js';
import type { NewPart, PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import type { Reservation } from './placement.js';

/** After a failure, or when the destination has no room. */
const RETRY_MILLISECONDS = 10_000;

interface Move {
  readonly part: TablePart;
  readonly room: Reservation;
}

export async function copyFolder(
  folder: Folder,
  from: string,
  to: string,
  options: { sync: boolean; signal?: AbortSignal },
): Promise<void> {
  await folder.makeFolder(to);
  for (const { name, kind } of await folder.list(from)) {
    if (kind === 'folder') await copyFolder(folder, `${from}/${name}`, `${to}/${name}`, options);
    else await copyFile(folder, `${from}/${name}`, folder, `${to}/${name}`, options);
  }
  if (options.sync) await folder.sync(to);
}

export class Mover {
  readonly #context: TableContext;
  readonly #mutex: Mutex;
  readonly #isBusy: (part: TablePart) => boolean;
  #abort = new AbortController();
  readonly #looking = new Mutex();
  #cancelAlarm = (): void => {};

  /** `isBusy` says whether a part is about to be replaced anyway. */
  constructor(context: TableContext, mutex: Mutex, isBusy: (part: TablePart) => boolean) {
    this.#context = context;
    this.#mutex = mutex;
    this.#isBusy = isBusy;
  }

  /** Starts whichever moves are due. */
  wake(): void {
    if (this.#context.schemaVersion.placement.diskNames.length < 2) return;
    this.#looking.run(() => this.#look());
  }

  async #look(): Promise<void> {
    const { clock, report } = this.#context;
    const dueAt = await this.#moveDue().catch((error) => {
      if (!this.#abort.signal.aborted && error.name !== 'ABORTED') report(error);
      return clock.now() + RETRY_MILLISECONDS;
    });
    this.#cancelAlarm();
    if (dueAt < Infinity && !this.#abort.signal.aborted)
      this.#cancelAlarm = clock.setAlarm(dueAt - clock.now(), () => this.wake());
  }

  idle(): Promise<void> {
    return this.#looking.idle();
  }

  /** Gives up the background move under way, and starts none until `start`. */
  stop(): Promise<void> {
    this.#abort.abort();
    this.#cancelAlarm();
    return this.idle();
  }

  start(): void {
    if (this.#abort.signal.aborted) this.#abort = new AbortController();
  }

  /** Moves all of the parts that are elsewhere, or none. The caller has the table's turn. */
  async move(parts: readonly TablePart[], destination: Destination): Promise<void> {
    const { placement } = this.#context.schemaVersion;
    const { kind, name } = destination;
    if (!placement.policy?.volumeOf(destination) && !(name === placement.firstDisk && !placement.policy))
      throw new MergeTreeError('UNKNOWN_DISK', `The table's storage policy has no ${kind} ${name}`);
    const elsewhere = parts.filter((part) => !this.#isAt(part, destination));
    if (elsewhere.length === 0)
      throw new MergeTreeError(
        parts.length > 0 ? 'UNKNOWN_DISK' : 'NO_SUCH_DATA_PART',
        parts.length > 0 ? `The parts are on the ${kind} ${name} already` : 'There are no such parts to move',
      );
    const moves: Move[] = [];
    try {
      for (const part of elsewhere) {
        const room = await placement.roomAt(destination, (await part.metadata()).sizeBytes);
        if (!room)
          throw new MergeTreeError('NOT_ENOUGH_SPACE', `The ${kind} ${name} has no room for ${part.address.name}`);
        moves.push({ part, room });
      }
      await this.#perform(moves, (commit) => commit());
    } finally {
      for (const { room } of moves) room.release();
    }
  }

  #isAt({ address }: TablePart, destination: Destination): boolean {
    const { placement } = this.#context.schemaVersion;
    return placement.policy?.isAt(placement.diskOf(address.folderName), destination) ?? true;
  }

  /** Gives the time at which to look again. */
  async #moveDue(): Promise<number> {
    const { signal } = this.#abort;
    while (!signal.aborted) {
      const next = await this.#chooseByTtl();
      const move = typeof next === 'number' ? await this.#chooseBySpace() : next;
      if (!move) return next as number;
      await this.#perform([move], (commit) => this.#mutex.run(commit), signal).finally(move.room.release);
    }
    return Infinity;
  }

  /** A part that cannot be loaded stays where it is. */
  async #movable(): Promise<{ part: TablePart; sizeBytes: number }[]> {
    const free = this.#context.parts.active.filter((part) => !part.isAmended && !part.refusal && !this.#isBusy(part));
    const sized = free.map(async (part) =>
      part.ttlInfos().then(
        async () => [{ part, sizeBytes: (await part.metadata()).sizeBytes }],
        () => [],
      ),
    );
    return (await Promise.all(sized)).flat();
  }

  /** A move that is due, or else the time when one next may be. */
  async #chooseByTtl(): Promise<Move | number> {
    const {
      schemaVersion: { placement, store },
      clock,
    } = this.#context;
    const now = clock.now();
    let dueAt = Infinity;
    for (const { part, sizeBytes } of await this.#movable()) {
      const moves = placement.movesOf(store.schema, [await part.ttlInfos()]);
      const due = moves.findLast(({ time }) => time * 1000 <= now);
      dueAt = Math.min(dueAt, (moves.find(({ time }) => time * 1000 > now)?.time ?? Infinity) * 1000);
      if (!due || this.#isAt(part, due)) continue;
      const room = await placement.roomAt(due, sizeBytes);
      if (room) return { part, room };
      dueAt = Math.min(dueAt, now + RETRY_MILLISECONDS);
    }
    return dueAt;
  }

  /** The largest part of a disk that is too full. One that its TTL keeps there stays, or it would come straight back. */
  async #chooseBySpace(): Promise<Move | undefined> {
    const {
      schemaVersion: { placement, store },
      clock,
      parts,
    } = this.#context;
    const excess = (await placement.policy?.excessBytes()) ?? new Map();
    // What has left the table, but is still being read, will free its room by itself.
    for (const part of excess.size > 0 ? parts.inactive : []) {
      const disk = placement.diskOf(part.address.folderName);
      if (excess.has(disk))
        excess.set(
          disk,
          excess.get(disk) -
            (await part.metadata().then(
              ({ sizeBytes }) => sizeBytes,
              () => 0,
            )),
        );
    }
    for (const { part, sizeBytes } of excess.size > 0
      ? (await this.#movable()).sort((left, right) => right.sizeBytes - left.sizeBytes)
      : []) {
      const { folderName } = part.address;
      if (
        !(excess.get(placement.diskOf(folderName)) > 0) ||
        placement.destinationOf(store.schema, [await part.ttlInfos()], clock.now() / 1000)
      )
        continue;
      const room = await placement.roomFrom(placement.volumeIndexOf(folderName) + 1, sizeBytes);
      if (room) return { part, room };
    }
    return undefined;
  }

  #requireMovable(moves: readonly Move[]): void {
    const { parts } = this.#context;
    for (const { part, room } of moves) {
      const { name } = part.address;
      if (!parts.active.includes(part))
        throw new MergeTreeError('ABORTED', `The part ${name} was replaced while it was moved`);
      if (part.isAmended)
        throw new MergeTreeError(
          'SUPPORT_IS_DISABLED',
          `The part ${name} cannot be moved until its patches and changes of columns are applied`,
        );
      if ([...parts.inactive].some(({ address }) => address.folderName === room.prefix + name))
        throw new MergeTreeError(
          'DIRECTORY_ALREADY_EXISTS',
          `An earlier copy of the part ${name} is still being read on that disk`,
        );
    }
  }

  async #perform(
    moves: readonly Move[],
    inTurn: (commit: () => Promise<void>) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    const { parts, log, schemaVersion } = this.#context;
    const staging = new Staging(this.#context);
    const sources = moves.map(({ part }) => part);
    const added: NewPart[] = [];
    this.#requireMovable(moves);
    const letGo = parts.hold(sources);
    await staging
      .guard(async () => {
        for (const { part, room } of moves) {
          const folderName = staging.newFolder(room.prefix);
          await copyFolder(schemaVersion.store.folder, part.address.folderName, folderName, {
            sync: log.syncs,
            signal,
          });
          added.push({ folderName, name: part.name, part: await part.metadata() });
        }
      })
      .finally(letGo);
    const decide = (): PartEdit => {
      this.#requireMovable(moves);
      return { added, dropped: sources, isMove: true };
    };
    await inTurn(() => log.commit([parts.change(decide, staging.discard)]));
    await parts.finishRemovals();
  }
}
