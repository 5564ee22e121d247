// File, URL and S3: tables whose rows are in some format, in a place that others may read and write too.
import { MergeTreeError } from '@mt/bytes';
import type { Expression } from '@mt/sql';
import { isFormatName } from '../config/secrets.js';
import { filesRelation } from '../files/files-relation.js';
import { resolvePath } from '../files/paths.js';
import { filePlace, type Place, s3Place, storedArguments, urlPlace } from '../files/places.js';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns } from './columns.js';
import { checkClauses, engineCall, textOf, withEngineArguments } from './engine-clause.js';
import { facadeTable, withOwnColumns } from './facade.js';
import { TableFolder } from './folder.js';
import { storedFields } from './log/frames.js';
import { formatContext, isFormatSetting, OwnFileTable } from './own-file.js';
import type { Definition, TableEngine } from './table-engine.js';

type PlaceOf = (args: readonly Expression[], context: StatementContext) => Promise<Place>;

/** A table reaches its place with the rights of the session that uses it, and not of the one that made it. */
function outsideEngine(engineName: string, maxArguments: number, placeOf: PlaceOf): TableEngine {
  async function placeFor(definition: Definition, context: StatementContext): Promise<Place> {
    checkClauses(definition, { argumentCounts: [1, maxArguments], takesSetting: isFormatSetting });
    return placeOf(engineCall(definition).args, context);
  }
  return {
    matches: (name) => name === engineName,
    async inferColumns(definition, outer) {
      const context = formatContext(definition, outer);
      const place = await placeFor(definition, context);
      const { columns } = await filesRelation({ ...place, structure: undefined, files: await place.files() }, context);
      return columns.filter(({ isHidden }) => !isHidden);
    },
    async prepare(definition, context) {
      const { format = 'auto' } = await placeFor(definition, formatContext(definition, context));
      if (format !== 'auto' && !isFormatName(format)) context.instance.formats.forReading(format);
      return withEngineArguments(definition, await storedArguments(engineCall(definition).args, context));
    },
    async open({ name, definition, context: own }) {
      const columns = await analyzeColumns(definition.columns, own);
      const fields = storedFields(columns);
      const reach = (context: StatementContext): Promise<Place> =>
        placeFor(definition, formatContext(definition, context));
      return facadeTable(name, columns, {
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
          if (!place.truncate) throw new MergeTreeError('NOT_IMPLEMENTED', `${place.pattern} cannot be truncated`);
          await place.truncate();
        },
      });
    },
  };
}

export const urlEngine: TableEngine = outsideEngine('URL', 4, (args, context) => urlPlace(args, context, false));
export const s3Engine: TableEngine = outsideEngine('S3', 6, (args, context) => s3Place(args, context, false));

const namedFileEngine = outsideEngine('File', 3, async ([format, path, ...rest], context) => {
  if (!path)
    throw new MergeTreeError(
      'CANNOT_EXTRACT_TABLE_STRUCTURE',
      'A File table without a path needs its columns to be listed',
    );
  const place = await filePlace([path, format, ...rest], context, false);
  resolvePath(place.pattern, context.run.session.files);
  return place;
});

const hasPath = (definition: Definition): boolean => engineCall(definition).args.length !== 1;

/** `File(format [, path [, compression]])`. Without a path, the file is the table's own. */
export const fileEngine: TableEngine = {
  ...namedFileEngine,
  async prepare(definition, context) {
    if (hasPath(definition)) return namedFileEngine.prepare(definition, context);
    checkClauses(definition, { argumentCounts: [1, 1], takesSetting: isFormatSetting });
    const { args } = engineCall(definition);
    formatContext(definition, context).instance.formats.forWriting(await textOf(args[0], context));
    return withEngineArguments(definition, await storedArguments(args, context));
  },
  async open(table) {
    const { definition, dataPath, context } = table;
    if (hasPath(definition)) return namedFileEngine.open(table);
    const columns = await analyzeColumns(definition.columns, context);
    const format = await textOf(engineCall(definition).args[0], context);
    return new OwnFileTable(definition, columns, format, new TableFolder(context.instance.log, dataPath));
  },
};
