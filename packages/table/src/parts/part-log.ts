import type { Part } from '@mt/part';

const EVENTS_KEPT = 1000;

/** A row of `system.part_log`. */
export interface PartEvent {
  readonly kind: 'NewPart' | 'MergeParts' | 'MutatePart' | 'MovePart' | 'RemovePart';
  /** Milliseconds since 1970. */
  readonly at: number;
  readonly name: string;
  readonly partitionId: string;
  readonly sourceNames: readonly string[];
  readonly contents?: Pick<Part, 'format' | 'rowCount' | 'sizeBytes'>;
}

/** A row of `system.merges`: a part that is being made from others. */
export interface Rewrite {
  readonly isMutation: boolean;
  readonly startedAt: number;
  readonly name: string;
  readonly partitionId: string;
  readonly sourceNames: readonly string[];
  readonly sourceBytes: number;
  /** From 0 to 1. */
  progress: number;
}

/** What is happening to a table's parts, and the latest of what has since it was opened. */
export class PartLog {
  readonly past: PartEvent[] = [];
  readonly rewrites = new Set<Rewrite>();

  add(event: PartEvent): void {
    if (this.past.push(event) > EVENTS_KEPT) this.past.shift();
  }
}
