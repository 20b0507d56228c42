import { Server, ServerCredentials } from '@grpc/grpc-js';
import { decoder, encoder } from '../../dist/check/grpc/messages.js';

const server = new Server({ 'grpc.enable_channelz': 0 });
server.register(
  '/envoy.service.auth.v3.Authorization/Check',
  (_call, respond) => respond(null, { status: { code: 0 } }),
  encoder('CheckResponse'),
  decoder('CheckRequest'),
  'unary',
);
server.bindAsync(`127.0.0.1:${process.argv[2]}`, ServerCredentials.createInsecure(), () => {});
