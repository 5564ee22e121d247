import type { ReadableFolder } from '@mt/bytes';
import { inspect } from './model/inspection.js';
import { guessKey } from './model/key.js';
import { chosenFolder, droppedFolder, sampleFolder } from './sources.js';
import { filler, paragraph } from './views/dom.js';
import { partView } from './views/part.js';

const find = <Kind extends HTMLElement>(selector: string): Kind => document.querySelector(selector) as Kind;
const main = find('main');
const picker = find<HTMLInputElement>('#folder');
const fill = filler(main);

function show(folder: ReadableFolder | Promise<ReadableFolder>): void {
  main.replaceChildren(paragraph('Reading and checking every file…', 'note'));
  void fill(async () => {
    const inspection = await inspect(await folder);
    return partView(inspection, await guessKey(inspection));
  });
}

find('#sample').onclick = () => show(sampleFolder(false));
find('#damaged-sample').onclick = () => show(sampleFolder(true));
find('#choose').onclick = () => picker.click();
picker.onchange = () => {
  show(chosenFolder([...(picker.files ?? [])]));
  // Otherwise choosing the same folder again would be no change.
  picker.value = '';
};

document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add('dragging');
};
document.ondragleave = () => document.body.classList.remove('dragging');
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  if (event.dataTransfer) show(droppedFolder(event.dataTransfer));
};
