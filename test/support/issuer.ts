import { afterAll } from '@jest/globals';
import { OAuth2Server } from 'oauth2-mock-server';

/** A mock OIDC provider on loopback, for the tests of one file. */
export async function useIssuer() {
  const server = new OAuth2Server();
  await server.issuer.keys.generate('RS256');
  await server.start(0, '127.0.0.1');
  server.issuer.url = `http://127.0.0.1:${server.address().port}`;
  afterAll(() => (server.listening ? server.stop() : undefined));
  return server;
}
