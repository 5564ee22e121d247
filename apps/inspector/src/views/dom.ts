// A string given to any of these becomes a text node, so nothing from a part is ever read as markup.
export type Child = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], 'innerHTML' | 'outerHTML'>> = {},
  children: readonly Child[] = [],
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
}

export function paragraph(text: string, className = ''): HTMLElement {
  return element('p', { className }, [text]);
}

export function failure(error: unknown): HTMLElement {
  return element('p', { className: 'error', role: 'alert' }, [error instanceof Error ? error.message : String(error)]);
}

export function button(label: string, onclick: () => void, disabled = false): HTMLButtonElement {
  return element('button', { type: 'button', onclick, disabled }, [label]);
}

export function heading(text: string): HTMLElement {
  return element('h2', {}, [text]);
}

export function tableRow(cells: readonly Child[], className = ''): HTMLElement {
  return element(
    'tr',
    { className },
    cells.map((cell) => element('td', {}, [cell])),
  );
}

export function table(titles: readonly string[], rows: readonly HTMLElement[]): HTMLElement {
  const head = element('thead', {}, [
    element(
      'tr',
      {},
      titles.map((title) => element('th', {}, [title])),
    ),
  ]);
  return element('div', { className: 'scroll', tabIndex: 0 }, [
    element('table', {}, [head, element('tbody', {}, rows)]),
  ]);
}

/** Fills `place` with what `make` gives, or with its error. Of calls that overlap, the last wins. */
export function filler(place: HTMLElement): (make: () => Promise<readonly Child[]>) => Promise<void> {
  let latest = 0;
  return async (make) => {
    const turn = ++latest;
    const children = await make().catch((error) => [failure(error)]);
    if (turn === latest) place.replaceChildren(...children);
  };
}
