import { parseAddress } from '../../base/address.ts';
import type { App } from '../../http/fastify-app.ts';
import { liftThrottle } from '../../identity/password/throttle.ts';
import { fieldError, quote } from '../../policy/file/field.ts';
import { writeWithoutQueueing } from '../../store/transaction.ts';
import type { Backend } from '../api/backend.ts';
import { route } from '../api/route.ts';
import { PageQuery, Removed } from '../api/schemas.ts';
import { listSignInFailures } from './queries.ts';
import { LiftQuery, ThrottlePage } from './schemas.ts';

export function addThrottleRoutes(app: App, backend: Backend): void {
  const db = backend.database.access;

  app.get(
    '/throttles',
    route('listThrottles', 'Recent failed sign-ins', ThrottlePage, { querystring: PageQuery }),
    ({ query }) => listSignInFailures(db, query),
  );

  app.delete(
    '/throttles',
    route('liftThrottle', 'Forget the failed sign-ins of a name, an address or the pair', Removed, {
      querystring: LiftQuery,
    }),
    async (request) => {
      const { query } = request;
      const { username } = query;
      // The list shows an IPv6 address as its network.
      const ip = query.ip?.replace(/::\/64$/, '::');
      if ((username ?? ip) === undefined) throw fieldError('username', 'missing', 'is required, unless ip is given');
      if (ip !== undefined && ip !== 'unknown' && !parseAddress(ip))
        throw fieldError('ip', 'bad_address', `${quote(ip)} is not an IP address`);
      const { actor } = backend.operatorOf(request);
      return { removed: await writeWithoutQueueing(db, actor, (trx) => liftThrottle(trx, { username, ip })) };
    },
  );
}
