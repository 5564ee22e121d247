// The packets of the native protocol, for either side of a connection. No promise to users covers these.
export { ADDENDUM, CLIENT_PACKETS, type ClientPacket, STAGES } from './protocol/client-packets.js';
export { PacketCodec } from './protocol/codec.js';
export { frameEncoder } from './protocol/frames.js';
export { REVISION, SINCE } from './protocol/revisions.js';
export { SERVER_PACKETS, type ServerPacket } from './protocol/server-packets.js';
