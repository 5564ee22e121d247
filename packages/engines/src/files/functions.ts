// file(), url(), s3() and format().

import {
  checkArgumentCount,
  type DataFile,
  filesSource,
  isCall,
  parseStructure,
  type TableFunctionCall,
  type TableFunctionMethods,
} from '@mt/database';
import type { TableSource } from '@mt/query';
import { type Expression, literal } from '@mt/sql';
import { bytesArgument, nameArgument, structureArgument } from '../shared/arguments.js';
import { filePlace, type Place, type PlaceMaker, s3Place, urlPlace } from './places.js';

/** `file(path [, format [, structure [, compression]]])`, and the same for `url` and `s3`. */
function placeFunction(makePlace: PlaceMaker, maxArguments: number): TableFunctionMethods {
  async function placeOf(tableCall: TableFunctionCall): Promise<Place> {
    const { call, context } = tableCall;
    checkArgumentCount(call, 1, maxArguments);
    // An argument may use the query's aliases. A bare name after the first is that of a format.
    const args: Expression[] = [];
    for (const [index, node] of call.args.entries()) {
      const isKept = (node.kind === 'identifier' && index > 0) || isCall(node, 'headers', 'equals');
      args.push(isKept ? node : literal(await bytesArgument(tableCall, index)));
    }
    return makePlace(args, context, true);
  }
  return {
    async source(tableCall) {
      const place = await placeOf(tableCall);
      return filesSource(
        { ...place, structure: parseStructure(place.structure), files: await place.files() },
        tableCall.context,
      );
    },
    async target(tableCall) {
      const place = await placeOf(tableCall);
      return { structure: parseStructure(place.structure), write: place.write };
    },
  };
}

export const fileFunction: TableFunctionMethods = placeFunction(filePlace, 4);
export const urlFunction: TableFunctionMethods = placeFunction(urlPlace, 7);
export const s3Function: TableFunctionMethods = placeFunction(s3Place, 7);

/** `format([format,] [structure,] data)` */
export async function format(tableCall: TableFunctionCall): Promise<TableSource> {
  const { call, context } = tableCall;
  checkArgumentCount(call, 1, 3);
  const [first] = call.args;
  const bytes = await bytesArgument(tableCall, call.args.length - 1);
  const name = 'the data';
  const data: DataFile = {
    name,
    path: '',
    sizeBytes: bytes.length,
    open: () => ({ kind: 'stream', name, chunks: [bytes] }),
  };
  const formatName = async () => (first.kind === 'identifier' ? first.parts.join('.') : nameArgument(tableCall, 0));
  const named = call.args.length > 1 ? await formatName() : undefined;
  const structure = call.args.length === 3 ? await structureArgument(tableCall, 1) : undefined;
  return filesSource({ files: [data], pattern: 'the argument', format: named, structure }, context);
}
