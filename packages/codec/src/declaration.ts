// The text of a declaration, such as `CODEC(Delta, ZSTD(3))`. The word CODEC and its brackets may be left out.
import { MergeTreeError } from '@mt/bytes';
import { codecNamed } from './built-in.js';
import type { Codec, CodecOptions, Encoder, ValueType } from './codec.js';
import { chainEncoders } from './stage.js';

/** The name that stands for the table's default codec. */
const DEFAULT = 'Default';
const FLOAT_CODECS = ['Gorilla', 'FPC'];
/** A chain states its length in one byte. */
const MAX_CHAIN_LENGTH = 255;

interface Call {
  readonly name: string;
  readonly args: readonly string[];
}

export interface DeclarationOptions extends CodecOptions {
  /** The values to encode, from which a codec takes its width. */
  readonly type?: ValueType;
  /** For a stream of lengths, null flags or dictionary indexes: keep only the general codecs, or else use NONE. */
  readonly generalOnly?: boolean;
  /** What `Default` stands for. It is LZ4 unless given. */
  readonly defaultCodec?: string;
}

function parseCalls(text: string): Call[] {
  const list = /^\s*CODEC\s*\((.*)\)\s*$/is.exec(text)?.[1] ?? text;
  const pattern = /\s*(\w+)\s*(?:\(([^()]*)\)\s*)?(,|$)/y;
  const calls: Call[] = [];
  while (calls.length < MAX_CHAIN_LENGTH) {
    const match = pattern.exec(list);
    if (!match) break;
    const [, name, args, separator] = match;
    calls.push({ name, args: args?.trim() ? args.split(',').map((argument) => argument.trim()) : [] });
    if (separator === '') return calls;
  }
  throw new MergeTreeError('SYNTAX_ERROR', `Expected a list of codecs such as CODEC(Delta, ZSTD(3)), found ${text}`);
}

function withoutDefault(calls: readonly Call[], { defaultCodec = 'LZ4' }: DeclarationOptions): Call[] {
  return calls.flatMap((call) => (call.name === DEFAULT ? parseCalls(defaultCodec) : call));
}

/** The encoder that a declaration asks for. */
export function parseCodec(text: string, options: DeclarationOptions = {}): Encoder {
  const encoders = withoutDefault(parseCalls(text), options).flatMap(({ name, args }) => {
    const codec = codecNamed(name, options);
    const isLeftOut = options.generalOnly && (codec.role !== 'general' || name === 'NONE');
    return isLeftOut ? [] : codec.encoder(args, options.type);
  });
  return encoders.length > 0 ? chainEncoders(encoders) : parseCodec('NONE', { codecs: options.codecs });
}

/** Why ClickHouse would refuse this chain without `allow_suspicious_codecs`, if it would. */
function suspicionOf(chain: readonly Codec[], types: readonly ValueType[]): string | undefined {
  const floatIndex = chain.findLastIndex(({ name }) => FLOAT_CODECS.includes(name));
  if (chain.length > 1 && chain.some(({ name }) => name === 'NONE')) return 'NONE is listed beside other codecs';
  if (chain.every(({ role }) => role === 'transform')) return 'it only transforms values, so add LZ4 or ZSTD after it';
  if (chain.slice(0, -1).some(({ role }) => role === 'general')) return 'a codec follows one that compresses any bytes';
  if (floatIndex < 0) return undefined;
  if (types.length > 0 && !types.some(({ kind }) => kind === 'Float' || kind === 'BFloat16'))
    return `${chain[floatIndex].name} is for floats`;
  const followsDelta = chain.slice(0, floatIndex).some(({ name }) => name === 'Delta' || name === 'DoubleDelta');
  return followsDelta ? `${chain[floatIndex].name} already takes differences` : undefined;
}

/**
 * Checks a column's declaration, and gives it as ClickHouse stores it: `CODEC(Delta, ZSTD)` on a UInt32 becomes
 * `CODEC(Delta(4), ZSTD(1))`. `types` has the type of each of the column's streams of values.
 */
export function normalizeCodec(
  text: string,
  types: readonly ValueType[],
  options: CodecOptions & { readonly allowSuspicious?: boolean } = {},
): string {
  const calls = parseCalls(text);
  const describe = (type?: ValueType): string[] =>
    calls.map(({ name, args }) =>
      name === DEFAULT ? name : codecNamed(name, options).encoder(args, type).description,
    );
  const descriptions = types.length > 0 ? types.map(describe) : [describe()];
  const chain = withoutDefault(calls, {}).map(({ name }) => codecNamed(name, options));
  const suspicion = options.allowSuspicious ? undefined : suspicionOf(chain, types);
  if (suspicion) {
    const message = `${text} is refused, as ${suspicion}. The setting allow_suspicious_codecs permits it`;
    throw new MergeTreeError('BAD_ARGUMENTS', message);
  }
  // Streams of different widths each need their own arguments, so none are filled in.
  const isUniform = new Set(descriptions.map(String)).size === 1;
  const asGiven = calls.map(({ name, args }) => (args.length > 0 ? `${name}(${args.join(', ')})` : name));
  return `CODEC(${(isUniform ? descriptions[0] : asGiven).join(', ')})`;
}
