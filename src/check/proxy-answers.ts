import type { TrustedProxies } from '../http/client-address.ts';
import type { Site } from '../http/site.ts';
import type { SparseLog } from '../log/sparse-log.ts';
import type { Adapter, CheckResult, Gate } from './gate.ts';
import { identityHeaders, ROLES_HEADER, USER_HEADER } from './identity-headers.ts';
import { type Misconfigured, ProxiedRequest, type ProxyCall } from './proxied-request.ts';

/** What every proxy is told, over HTTP or gRPC. A denial may reach the client, so it names no rule or role. */
export interface ProxyAnswer {
  readonly status: 200 | 302 | 401 | 403 | 503;
  /** Names and values in turn. */
  readonly headers: readonly string[];
  readonly body: string;
}

export interface ProxyAnswerParts {
  readonly gate: Gate;
  readonly site: Site;
  readonly proxies: TrustedProxies;
  readonly log: SparseLog;
  readonly onMisconfigured: (adapter: Adapter) => void;
}

type RefusalStatus = 401 | 403 | 503;

const REFUSALS: Readonly<Record<RefusalStatus, ProxyAnswer>> = {
  401: refusal(401, 'unauthenticated', 'Sign in to continue.'),
  403: refusal(403, 'forbidden', 'Access is denied.'),
  503: refusal(503, 'unavailable', 'Access cannot be checked just now.'),
};

export class ProxyAnswers {
  readonly #parts: ProxyAnswerParts;

  constructor(parts: ProxyAnswerParts) {
    this.#parts = parts;
  }

  /** A bad call is denied, never failed: under Envoy's failure_mode_allow, a 5xx would be an allow. */
  answer(adapter: Adapter, call: ProxyCall | Misconfigured): ProxyAnswer | Promise<ProxyAnswer> {
    const { gate, proxies, log, onMisconfigured } = this.#parts;
    if ('misconfigured' in call) {
      log.error(
        `${adapter} ${call.misconfigured}`,
        { adapter },
        `denied a call that cannot be judged: ${call.misconfigured}`,
      );
      onMisconfigured(adapter);
      return refusalFor(adapter, 403);
    }
    const request = new ProxiedRequest(call, proxies);
    const result = gate.check(adapter, request, {
      authorization: call.header('authorization'),
      cookie: call.header('cookie'),
    });
    return result instanceof Promise
      ? result.then((settled) => this.#translate(settled, request))
      : this.#translate(result, request);
  }

  #translate(result: CheckResult, request: ProxiedRequest): ProxyAnswer {
    const { status, adapter } = result;
    if (status === 200) {
      const { user, roles } = identityHeaders(result.decision, this.#parts.log);
      return { status, headers: [USER_HEADER, user, ROLES_HEADER, roles], body: '' };
    }
    if (status !== 401 || !isPageNavigation(request)) return refusalFor(adapter, status);
    // nginx turns a 302 into a 500, so its configuration makes the redirect from the 401.
    const location = this.#parts.site.signInLocation(request, adapter !== 'nginx');
    return {
      status: adapter === 'nginx' ? 401 : 302,
      headers: ['location', location, 'cache-control', 'no-store'],
      body: '',
    };
  }
}

/** nginx never shows the body, and would give up the connection for one. */
function refusalFor(adapter: Adapter, status: RefusalStatus): ProxyAnswer {
  return adapter === 'nginx' ? { status, headers: [], body: '' } : REFUSALS[status];
}

function refusal(status: RefusalStatus, code: string, message: string): ProxyAnswer {
  const headers = ['content-type', 'application/json', 'cache-control', 'no-store'];
  return { status, headers, body: JSON.stringify({ error: { code, message } }) };
}

function isPageNavigation({ method, header }: ProxiedRequest): boolean {
  return (method === 'GET' || method === 'HEAD') && /text\/html/i.test(header('accept') ?? '');
}
