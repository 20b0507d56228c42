import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { describeWithPrograms } from '../../support/needs.ts';
import { POSTGRES } from '../../support/postgres.ts';
import { startSampleApp } from '../../support/sample-app.ts';
import { useServers } from '../../support/served.ts';
import { callerBehaviours } from './caller-behaviours.ts';
import { credentialBehaviours } from './credential-behaviours.ts';
import { pageBehaviours } from './page-behaviours.ts';
import { requestBehaviours } from './request-behaviours.ts';
import { signInBehaviours } from './sign-in-behaviours.ts';
import { apiTokenOf, PROXIES, serveForProxies } from './stack.ts';
import { transportBehaviours } from './transport-behaviours.ts';

const SITE = ['--public-url', 'https://login.example.com', '--cookie-domains', 'example.com,example.org'];

describeWithPrograms('through', POSTGRES, () => {
  const servers = useServers();
  let users = 0;
  const stack = {
    antgate: null,
    app: null,
    proxy: null,
    tokens: {},
    /** A user whom a test may change. */
    async newUser(roles, prefix = 'user') {
      const name = `${prefix}${++users}`;
      await stack.antgate.addUser(name, roles);
      return { name, token: await stack.antgate.signIn(name) };
    },
  };
  beforeAll(async () => {
    stack.app = await startSampleApp();
    stack.antgate = await serveForProxies(servers, [...SITE, '--decision-log', 'all', '--log-queries']);
    for (const name of ['admin', 'user', 'javaboy']) stack.tokens[name] = await stack.antgate.signIn(name);
    stack.apiToken = await apiTokenOf(stack.antgate, 'user');
  });
  afterAll(() => stack.app?.stop());
  beforeEach(() => {
    stack.app.requests.length = 0;
  });

  for (const [name, { programs, start, adapter }] of Object.entries(PROXIES)) {
    describeWithPrograms(name, programs, () => {
      beforeAll(async () => {
        stack.proxy = await start(stack);
      });
      afterAll(() => stack.proxy?.stop());

      describe('the caller', () => callerBehaviours(stack));
      describe('the request', () => requestBehaviours(stack, adapter));
      describe('signing in', () => signInBehaviours(stack));
      describe('credentials', () => credentialBehaviours(stack, adapter));
      describe('pages', () => pageBehaviours(stack));
      describe('the transport', () => transportBehaviours(stack));
    });
  }
});
