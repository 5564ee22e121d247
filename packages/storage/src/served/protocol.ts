// A remote disk remembers what it has listed, so only one thread may use it. Others ask that thread, which only waits
// for the network, and do the decoding and encoding themselves. They talk over broadcast channels, since a channel's
// name fits in a recipe where a port does not.
import type { SentError } from '@mt/bytes/internal';

/** Where a served folder is. */
export interface ServedAddress {
  /** The channel on which its thread listens. */
  readonly server: string;
  readonly rootId: number;
  readonly location: string;
  /** Which of a folder's optional calls it has. */
  readonly optionalCalls: readonly string[];
  readonly path: string;
  /** Stands for a function, on the folder's thread, that throws once requests should be given up. */
  readonly watchId?: number;
}

/** `target` is a root for a call on a folder, and otherwise a file that `open`, `create` or `append` gave. */
export interface Request {
  readonly replyTo: string;
  readonly id: number;
  readonly target: number;
  readonly watchId?: number;
  readonly call: string;
  readonly args: readonly unknown[];
}

export interface Reply {
  readonly id: number;
  readonly value?: unknown;
  readonly error?: SentError;
}

export interface OpenedFile {
  readonly handle: number;
  readonly location: string;
  readonly sizeBytes: number;
  readonly identity?: string;
}

/** A channel that keeps no process alive. */
export function openChannel(name: string, onMessage?: (message: never) => void): BroadcastChannel {
  const channel: BroadcastChannel & { unref?(): void } = new BroadcastChannel(name);
  if (onMessage) channel.onmessage = ({ data }) => onMessage(data as never);
  channel.unref?.();
  return channel;
}
