export { type Server, type ServerOptions, serve } from './server/server.js';
