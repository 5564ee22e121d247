// What a Variant, a Dynamic or a JSON holds: which types, and which paths.
import { encodeUtf8 } from '@mt/bytes';
import {
  arrayColumn,
  type Column,
  columnFromValues,
  type DataType,
  dictionaryColumn,
  dynamicType,
  enumType,
  findSubcolumn,
  flatten,
  type JsonType,
  lowCardinalityType,
  makeCast,
  mapType,
  repeatValue,
  type StringColumn,
  takeRows,
  tupleColumn,
  types,
  type VariantType,
} from '@mt/columns';
import { type Members, OWN_PART, SHARED_PART, splitObjects, Tags, withTypedPaths } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm, castTerm, constantTerm, type Term } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { STRINGS } from '../strings/text.js';
import { bindSubcolumn } from '../tuples/tuples.js';

const DYNAMIC = dynamicType();
const NO_TYPE = 'None';

const isJson = (type: DataType): type is JsonType => type.kind === 'JSON';
const isVariant = (type: DataType): type is VariantType => type.kind === 'Variant';

function typeNames(values: Column, arena: Arena): Column {
  const tags = new Tags(values, DYNAMIC, arena);
  const names = tags.types.map((type) => encodeUtf8(type?.name ?? NO_TYPE));
  return dictionaryColumn(columnFromValues(types.String, names), tags.numbers);
}

function bindVariantType(call: Call): Implementation {
  const variant = call.expect(0, isVariant, 'a Variant');
  const members = variant.variants.map(({ name }, index) => [name, index] as const);
  const type = enumType(members.length > 128 ? 2 : 1, [[NO_TYPE, -1], ...members]);
  return {
    type,
    run([column], _, arena) {
      const tags = new Tags(column, variant, arena);
      const numbers = tags.types.map((inner) => variant.variants.findIndex(({ name }) => name === inner?.name));
      return takeRows(columnFromValues(type, numbers), tags.numbers, arena);
    },
  };
}

function bindElement(call: Call, kind: 'Variant' | 'Dynamic'): Implementation {
  const innermost = (type: DataType): DataType => (type.kind === 'Array' ? innermost(type.item) : type);
  const tagged = innermost(call.expect(0, (type) => innermost(type).kind === kind, `a ${kind}`));
  const name = call.constantText(1);
  if (tagged.kind === 'Variant' && !findSubcolumn(tagged, name)) {
    if (call.args.length > 2) return { type: call.types[2], run: (columns) => columns[2] };
    throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `${tagged.name} has no type ${name}`);
  }
  return bindSubcolumn(call, call.types[0], name);
}

/** An array of something of each object's members, whose values `describe` makes strings of. */
function bindMembers(
  call: Call,
  type: DataType,
  describe: (values: Column, type: DataType, arena: Arena) => Column,
  items: (members: Members) => Column,
): Implementation {
  const json = call.expect(0, isJson, 'a JSON');
  return {
    type,
    run([column], _, arena) {
      const { typed, members } = splitObjects(column, json, arena);
      const described = json.typedPaths.map((path, index) => describe(typed[index], path.type, arena));
      const values = flatten(describe(members.values, DYNAMIC, arena), arena) as StringColumn;
      const all = withTypedPaths({ ...members, values }, json, described, arena);
      return arrayColumn(all.offsets, items(all));
    },
  };
}

const bindPaths = (call: Call): Implementation =>
  bindMembers(
    call,
    STRINGS,
    ({ length }) => repeatValue(types.String, length),
    ({ paths }) => paths,
  );

function bindPathsWithTypes(call: Call): Implementation {
  return bindMembers(
    call,
    mapType(types.String, types.String),
    (values, type, arena) =>
      type === DYNAMIC ? typeNames(values, arena) : repeatValue(types.String, values.length, encodeUtf8(type.name)),
    ({ paths, values }) => tupleColumn([paths, values]),
  );
}

function bindValues(call: Call): Implementation {
  const options = { timeZone: call.context.timeZone, lenient: true };
  return bindMembers(
    call,
    STRINGS,
    (values, type, arena) => makeCast(type, types.String, options)(values, arena),
    ({ values }) => values,
  );
}

const partOf = (call: Call, part: string): Term =>
  callTerm(call, 'getSubcolumn', argumentTerm(call, 0), constantTerm(types.String, encodeUtf8(part)));

function placed(name: string, part: string, what: string): FunctionDefinition[] {
  return ['', 'WithTypes'].map((suffix) => ({
    name: `JSON${name}Paths${suffix}`,
    description: `The paths of an object that ${what}${suffix && ', each with the name of its type'}.`,
    arity: 1,
    bind(call) {
      call.expect(0, isJson, 'a JSON');
      return asImplementation(callTerm(call, `JSONAllPaths${suffix}`, partOf(call, part)));
    },
  }));
}

const OF_TAGGED = { seesTagged: true, lowCardinality: 'seen' } as const;

export const structureFunctions = (): FunctionDefinition[] => [
  { ...OF_TAGGED, name: 'variantType', description: "The type of a Variant's value.", arity: 1, bind: bindVariantType },
  {
    ...OF_TAGGED,
    name: 'variantElement',
    description: "A Variant's value where it has the named type. A third argument stands in for a type that it lacks.",
    arity: [2, 3],
    bind: (call) => bindElement(call, 'Variant'),
  },
  {
    ...OF_TAGGED,
    name: 'dynamicType',
    description: "The name of the type of a Dynamic's value, or None.",
    arity: 1,
    bind(call) {
      call.expect(0, ({ kind }) => kind === 'Dynamic', 'a Dynamic');
      return { type: lowCardinalityType(types.String), run: ([column], _, arena) => typeNames(column, arena) };
    },
  },
  {
    ...OF_TAGGED,
    name: 'dynamicElement',
    description: "A Dynamic's value where it has the named type.",
    arity: 2,
    bind: (call) => bindElement(call, 'Dynamic'),
  },
  {
    ...OF_TAGGED,
    name: 'isDynamicElementInSharedData',
    description: "Whether the type of a Dynamic's value has no streams of its own.",
    arity: 1,
    bind(call) {
      call.expect(0, ({ kind }) => kind === 'Dynamic', 'a Dynamic');
      return asImplementation(castTerm(call, callTerm(call, 'isNotNull', partOf(call, SHARED_PART)), types.Bool));
    },
  },
  { name: 'JSONAllPaths', description: 'The paths of an object.', arity: 1, bind: bindPaths },
  {
    name: 'JSONAllPathsWithTypes',
    description: 'The paths of an object, each with the name of its type.',
    arity: 1,
    bind: bindPathsWithTypes,
  },
  {
    name: 'JSONAllValues',
    description: 'The values of an object as text, in the order of their paths.',
    arity: 1,
    bind: bindValues,
  },
  ...placed('Dynamic', OWN_PART, 'have streams of their own and no declared type'),
  ...placed('SharedData', SHARED_PART, 'have no streams of their own'),
];
