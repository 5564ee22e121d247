export { type Server, type ServerOptions, serve } from '@mt/server';
