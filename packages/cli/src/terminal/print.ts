import { once } from 'node:events';
import { type MergeTreeError, yieldIfDue } from '@mt/bytes';
import { escapeControls } from '@mt/formats/internal';

/** Data must not be able to move the cursor or change the terminal's state. Tabs and line ends stay. */
export function safeForTerminal(text: string): string {
  return text.replaceAll('\r\n', '\n').split('\t').map(escapeControls).join('\t');
}

export function printAside(line: string): void {
  process.stderr.write(`${safeForTerminal(line)}\n`);
}

/** Gives the exit code, which is ClickHouse's but never 0. */
export function reportError({ code, message, name }: MergeTreeError): number {
  printAside(`Code: ${code}. ${message} (${name})`);
  return code % 256 || 255;
}

/** On a terminal, the output is made safe, and ends with a whole line. */
export async function printChunks(
  chunks: AsyncIterable<Uint8Array>,
  beforeEach: () => void = () => {},
  signal?: AbortSignal,
): Promise<void> {
  const { stdout } = process;
  const decoder = stdout.isTTY ? new TextDecoder() : undefined;
  let isLineOpen = false;
  try {
    for await (const chunk of chunks) {
      const text = decoder && safeForTerminal(decoder.decode(chunk, { stream: true }));
      if (text) isLineOpen = !text.endsWith('\n');
      if (decoder) beforeEach();
      // Once aborted, the result itself fails with the reason.
      if (!stdout.write(text ?? chunk)) await once(stdout, 'drain', { signal }).catch(() => {});
      // A terminal is written to synchronously, and Ctrl-C is heard only when the event loop runs.
      await yieldIfDue();
    }
  } finally {
    if (isLineOpen) stdout.write('\n');
  }
}
