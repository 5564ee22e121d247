// File, URL and S3: tables whose rows are in some format, in a place that others may read and write too.

import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  type Definition,
  type EngineMethods,
  engineCall,
  filesRelation,
  storedFields,
  type TableContext,
  textOf,
  withEngineArguments,
  withOwnColumns,
} from '@mt/database';
import type { Expression } from '@mt/sql';
import { requireBuiltInStates } from '../shared/built-in-states.js';
import { TableFolder } from '../shared/folder.js';
import { formatContext, OwnFileTable } from './own-file.js';
import { filePlace, type Place, s3Place, storedArguments, urlPlace } from './places.js';
import { isFormatName } from './s3-keys.js';

type PlaceOf = (args: readonly Expression[], context: TableContext) => Promise<Place>;

/** A table reaches its place with the rights of the session that uses it, and not of the one that made it. */
function outsideEngine(placeOf: PlaceOf): Required<EngineMethods> {
  async function placeFor(definition: Definition, context: TableContext): Promise<Place> {
    return placeOf(engineCall(definition).args, context);
  }
  return {
    async inferColumns(definition, outer) {
      const context = formatContext(definition, outer);
      const place = await placeFor(definition, context);
      const { columns } = await filesRelation({ ...place, structure: undefined, files: await place.files() }, context);
      return columns.filter(({ isHidden }) => !isHidden);
    },
    async prepare(definition, context) {
      const { format = 'auto' } = await placeFor(definition, formatContext(definition, context));
      if (format !== 'auto' && !isFormatName(format, context.services.formats.formats))
        context.services.formats.forReading(format);
      return withEngineArguments(definition, await storedArguments(engineCall(definition).args, context));
    },
    open(table) {
      const { definition, columns } = table;
      requireBuiltInStates(table);
      const fields = storedFields(columns);
      const reach = (context: TableContext): Promise<Place> => placeFor(definition, formatContext(definition, context));
      return {
        columns,
        isFacade: true,
        async source(context) {
          const place = await reach(context);
          const relation = await filesRelation(
            { ...place, structure: fields, files: await place.files() },
            formatContext(definition, context),
          );
          return withOwnColumns({ kind: 'relation', relation }, columns);
        },
        write: async (blocks, context) => (await reach(context)).write({ fields, blocks }),
        async truncate(context) {
          const place = await reach(context);
          if (!place.truncate)
            throw notSupported(
              `TRUNCATE of ${place.pattern}, in a table of the engine ${engineCall(definition).name},`,
            );
          await place.truncate();
        },
      };
    },
  };
}

export const urlEngine: EngineMethods = outsideEngine((args, context) => urlPlace(args, context, false));
export const s3Engine: EngineMethods = outsideEngine((args, context) => s3Place(args, context, false));

const namedFileEngine = outsideEngine(async ([format, path, ...rest], context) => {
  if (!path)
    throw new MergeTreeError(
      'CANNOT_EXTRACT_TABLE_STRUCTURE',
      'A File table without a path needs its columns to be listed',
    );
  return filePlace([path, format, ...rest], context, false);
});

const hasPath = (definition: Definition): boolean => engineCall(definition).args.length !== 1;

/** `File(format [, path [, compression]])`. Without a path, the file is the table's own. */
export const fileEngine: EngineMethods = {
  ...namedFileEngine,
  async prepare(definition, context, clause) {
    if (hasPath(definition)) return namedFileEngine.prepare(definition, context, clause);
    const { args } = engineCall(definition);
    formatContext(definition, context).services.formats.forWriting(await textOf(args[0], context));
    return withEngineArguments(definition, await storedArguments(args, context));
  },
  async open(table) {
    const { definition, columns, args, dataPath, context } = table;
    if (hasPath(definition)) return namedFileEngine.open(table);
    requireBuiltInStates(table);
    const format = await textOf(args[0], context);
    return new OwnFileTable(definition, columns, format, new TableFolder(context.services.log, dataPath));
  },
};
