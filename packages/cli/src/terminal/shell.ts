import { createInterface, type Interface } from 'node:readline';
import { MergeTreeError } from '@mt/bytes';
import type { Result } from '@mt/database';
import { splitStatements } from '@mt/sql';
import { completions } from './completion.js';
import { HISTORY_SIZE, type History, onOneLine } from './history.js';
import { printAside, reportError } from './print.js';
import { readText, rowsText } from './progress.js';
import type { Runner } from './runner.js';

const GREETING = 'End a statement with ; or an empty line. Tab completes, Ctrl-C cancels, and Ctrl-D leaves.';
const HELP = `${GREETING}
End it with \\G to see each row as a list. \\l lists the databases, and \\d the tables. For a start:
  SELECT * FROM 'sales.csv' LIMIT 10;
  CREATE TABLE sales ORDER BY id AS SELECT * FROM 'sales.csv';`;
const PROMPT = ':) ';
const MORE_PROMPT = ':-] ';
const LEAVES = /^(exit|quit|logout|\\q|:q);?$/i;
const SHORTHANDS = new Map([
  ['\\l', 'SHOW DATABASES;'],
  ['\\d', 'SHOW TABLES;'],
]);
const VERTICAL = /\\G;?\s*$/;
const NEXT_STATEMENT = 'SELECT 0';

/** A semicolon in a string or a comment ends nothing, which shows if a statement after it is not seen as one. */
function isComplete(text: string): boolean {
  return VERTICAL.test(text) || splitStatements(`${text}\n${NEXT_STATEMENT}`).at(-1) === NEXT_STATEMENT;
}

function summary({ fields, rowCount, statistics }: Result): string {
  const { rowsRead, rowsWritten, elapsedMs } = statistics;
  const outcome =
    fields.length > 0 ? `${rowsText(rowCount)}` : rowsWritten > 0 ? `Wrote ${rowsText(rowsWritten)}` : 'Done';
  return `${outcome} in ${(elapsedMs / 1000).toFixed(3)} s.${rowsRead > 0 ? ` Read ${readText(statistics)}.` : ''}`;
}

async function runScript(text: string, runner: Runner): Promise<void> {
  try {
    for (const statement of splitStatements(text.replace(VERTICAL, '')))
      printAside(summary(await runner.run(statement, VERTICAL.test(text) ? 'Vertical' : undefined)));
  } catch (error) {
    if (!(error instanceof MergeTreeError)) printAside(String((error as Error).stack ?? error));
    else if (error.name === 'QUERY_WAS_CANCELLED') printAside('Cancelled.');
    else reportError(error);
  }
  printAside('');
}

function openTerminal(runner: Runner, entries: string[]): Interface {
  return createInterface({
    input: process.stdin,
    output: process.stderr,
    history: entries,
    historySize: HISTORY_SIZE,
    completer(line: string, done: (error: null, found: [string[], string]) => void) {
      completions(line, runner.session).then((found) => done(null, found));
    },
  });
}

export async function shell(runner: Runner, history: History, signal: AbortSignal): Promise<void> {
  const statements = history.read();
  // Readline adds each line to this list, and we then put whole statements in their place.
  const entries = [...statements];
  const terminal = openTerminal(runner, entries);
  let lines: string[] = [];
  let isOpen = true;
  function prompt(): void {
    terminal.setPrompt(lines.length > 0 ? MORE_PROMPT : PROMPT);
    if (isOpen) terminal.prompt();
  }
  terminal.on('close', () => {
    isOpen = false;
  });
  terminal.on('SIGINT', () => {
    if (runner.cancel()) return;
    lines = [];
    terminal.write(null, { ctrl: true, name: 'e' });
    process.stderr.write('^C\n');
    terminal.write(null, { ctrl: true, name: 'u' });
    prompt();
  });
  signal.addEventListener('abort', () => terminal.close());
  printAside(`${GREETING}\n`);
  prompt();
  for await (const line of terminal) {
    const word = lines.length === 0 ? line.trim() : undefined;
    if (signal.aborted || (word && LEAVES.test(word))) break;
    if (word && /^(help|\\\?);?$/i.test(word)) printAside(`${HELP}\n`);
    else if (word !== '') lines.push(SHORTHANDS.get(word ?? '') ?? line.replace(/\\$/, ''));
    const text = lines.join('\n');
    if (lines.length > 0 && (line.trim() === '' || isComplete(text))) {
      lines = [];
      const entry = onOneLine(text);
      if (entry && entry !== statements[0]) {
        statements.unshift(entry);
        history.add(entry);
      }
      entries.splice(0, Infinity, ...statements.slice(0, HISTORY_SIZE));
      await runScript(text, runner);
    }
    prompt();
  }
  if (!isOpen) printAside('');
  terminal.close();
}
