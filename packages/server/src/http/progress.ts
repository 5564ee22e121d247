// Under `send_progress_in_http_headers`, the head of an answer leaves bit by bit while the query runs. Clients ask for
// that so that neither they nor a proxy take a long query for a dead one.
import type { ServerResponse } from 'node:http';
import type { Progress } from '@mt/database';
import { isOn } from './parameters.js';

export interface ProgressHeaders {
  report(progress: Progress): void;
  /** Call it just before the rest of the head is written. */
  end(): void;
}

const DEFAULT_INTERVAL_MS = 100;
const MAX_INTERVAL_MS = 2 ** 31 - 1;
/** A query that makes no progress still shows that it is alive this often. */
const MAX_SILENCE_MS = 10_000;
const NO_PROGRESS = { rowsRead: 0, bytesRead: 0, rowsToRead: 0, rowsWritten: 0, bytesWritten: 0, elapsedMs: 0 };

export function countsOf(progress: Progress): Record<string, number> {
  return {
    read_rows: progress.rowsRead,
    read_bytes: progress.bytesRead,
    written_rows: progress.rowsWritten,
    written_bytes: progress.bytesWritten,
    total_rows_to_read: progress.rowsToRead,
    elapsed_ns: Math.round(progress.elapsedMs * 1e6),
  };
}

export function countsText(counts: Record<string, number>): string {
  return JSON.stringify(counts, (_, value) => (typeof value === 'number' ? String(value) : value));
}

export function progressHeaders(response: ServerResponse, parameters: URLSearchParams): ProgressHeaders | undefined {
  if (!isOn(parameters, 'send_progress_in_http_headers')) return undefined;
  const intervalMs = Number(parameters.get('http_headers_progress_interval_ms')) || DEFAULT_INTERVAL_MS;
  const startMs = performance.now();
  let latest: Progress = NO_PROGRESS;
  let sent = latest;
  let sentMs = startMs;
  let hasStarted = false;
  function send(): void {
    // An answer that is queued behind another has no socket yet.
    const { socket } = response;
    const nowMs = performance.now();
    if (!socket?.writable || socket.writableNeedDrain || (latest === sent && nowMs - sentMs < MAX_SILENCE_MS)) return;
    // As in ClickHouse, the counts that are 0 are left out. Clients limit the size of a head.
    const counts = Object.entries(countsOf({ ...latest, elapsedMs: nowMs - startMs })).filter(([, count]) => count > 0);
    socket.write(
      `${hasStarted ? '' : 'HTTP/1.1 200 OK\r\n'}X-ClickHouse-Progress: ${countsText(Object.fromEntries(counts))}\r\n`,
    );
    hasStarted = true;
    sent = latest;
    sentMs = nowMs;
  }
  const timer = setInterval(send, Math.min(intervalMs, MAX_INTERVAL_MS)).unref();
  return {
    report(progress) {
      latest = progress;
    },
    end() {
      clearInterval(timer);
      // Node can write a head only whole, so its status line becomes the value of this header.
      if (hasStarted) response.socket?.write('X-MergeTree-Status: ');
      hasStarted = false;
    },
  };
}
