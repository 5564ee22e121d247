// Under `singleNode`, what a statement asks of a cluster is done here. Without it that is refused, since nobody should
// believe that data is replicated when it is not.
import { MergeTreeError } from '@mt/bytes';
import type { Call, Statement, Storage } from '@mt/sql';
import type { Services } from '../interfaces/context.js';

const REPLICATED_ENGINE = /^(?:Replicated|Shared)(\w*MergeTree)$/;

export function needsSingleNode(feature: string): MergeTreeError {
  return new MergeTreeError(
    'NOT_IMPLEMENTED',
    `${feature} is not supported, as there is no cluster. To run it on this machine alone, with no replica, open the database with singleNode, or give --single_node`,
  );
}

/** The path in ZooKeeper and the replica's name come first, if they are given. Graphite's own argument is a string too. */
function plainEngine(engine: Call, name: string): Call {
  const textCount = engine.args.findIndex((each) => each.kind !== 'literal' || !(each.value instanceof Uint8Array));
  return { ...engine, name, args: engine.args.slice((textCount < 0 ? engine.args.length : textCount) >= 2 ? 2 : 0) };
}

function plainStorage(storage: Storage, allow: (feature: string) => void): Storage {
  const { engine } = storage;
  const [, plainName] = REPLICATED_ENGINE.exec(engine?.name ?? '') ?? [];
  if (!engine || !plainName) return storage;
  allow(`The engine ${engine.name}`);
  return { ...storage, engine: plainEngine(engine, plainName) };
}

export function onThisMachine(given: Statement, { singleNode }: Services): Statement {
  const allow = (feature: string): void => {
    if (!singleNode) throw needsSingleNode(feature);
  };
  if (given.cluster !== undefined) allow('ON CLUSTER');
  const statement = given.cluster === undefined ? given : { ...given, cluster: undefined };
  if (statement.kind === 'createTable' || statement.kind === 'createView')
    return { ...statement, storage: plainStorage(statement.storage, allow) };
  if (statement.kind !== 'createDatabase' || !/^(Replicated|Shared)$/.test(statement.engine?.name ?? ''))
    return statement;
  allow(`The database engine ${statement.engine?.name}`);
  return { ...statement, engine: undefined };
}
