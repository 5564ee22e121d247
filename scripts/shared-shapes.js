// In Node 20, every object made by `{ ...other, added }` gets a hidden class of its own. Making one takes ten times as
// long, and no code that reads it is ever specialised. That happens only when the spread comes first, so this plugin
// puts an empty one ahead of it, which changes nothing else: `{ ...null, ...other, added }`.
import { parseSync, Visitor } from 'rolldown/utils';

function leadingSpreads(code, file) {
  const offsets = [];
  const visitor = new Visitor({
    ObjectExpression({ properties }) {
      if (properties.length > 1 && properties[0].type === 'SpreadElement') offsets.push(properties[0].start);
    },
  });
  visitor.visit(parseSync(file, code).program);
  return offsets.sort((left, right) => left - right);
}

export const sharedShapes = {
  name: 'shared-shapes',
  // At any earlier stage the bundler would take the empty spread out again.
  generateBundle(_, files) {
    for (const chunk of Object.values(files).filter(({ type }) => type === 'chunk')) {
      const { code, fileName } = chunk;
      const cuts = [0, ...leadingSpreads(code, fileName)];
      chunk.code = cuts.map((start, index) => code.slice(start, cuts[index + 1])).join('...null, ');
    }
  },
};
