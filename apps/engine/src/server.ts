export { type Server, type ServerOptions, serve, type TlsOptions } from '@mt/server';
