// Circles of imports within a package. A small one inside a folder is mutual recursion, as between a parser's
// expressions and its queries. A larger one, or one across folders, means that no file of it can be read alone.
import { dirname } from 'node:path';

export const MAX_CIRCLE_FILES = 8;

/** The strongly connected components of a map from each file to those that it imports, by Tarjan's algorithm. */
function components(graph) {
  const found = [];
  const stack = [];
  const lowLinks = new Map();
  function visit(file) {
    const place = stack.push(file) - 1;
    lowLinks.set(file, place);
    for (const target of graph.get(file)) {
      if (!lowLinks.has(target)) visit(target);
      lowLinks.set(file, Math.min(lowLinks.get(file), lowLinks.get(target)));
    }
    if (lowLinks.get(file) < place) return;
    const component = stack.splice(place);
    for (const member of component) lowLinks.set(member, Number.POSITIVE_INFINITY);
    found.push(component.sort());
  }
  for (const file of graph.keys()) if (!lowLinks.has(file)) visit(file);
  return found;
}

/** Each circle that is too large or crosses a folder: its files, and its imports from one folder to another. */
export function forbiddenCircles(graph) {
  return components(graph)
    .map((files) => ({
      files,
      crossings: files.flatMap((file) =>
        graph
          .get(file)
          .filter((target) => files.includes(target) && dirname(target) !== dirname(file))
          .map((target) => `${file} -> ${target}`),
      ),
    }))
    .filter(({ files, crossings }) => files.length > MAX_CIRCLE_FILES || crossings.length > 0);
}
