import type { TrustedProxies } from '../http/client-address.ts';
import type { SparseLog } from '../log/sparse-log.ts';
import { appCredentials, STRIP_HEADER } from './app-credentials.ts';
import type { Adapter, CheckResult, Gate } from './gate.ts';
import type { IdentityHeaders } from './identity-headers.ts';
import { type Misconfigured, ProxiedRequest, type ProxyCall } from './proxied-request.ts';
import type { ProxyAnswer } from './proxy-answer.ts';
import { plainRefusal, type RefusalParts, refuse } from './refusals.ts';

export interface ProxyAnswerParts extends RefusalParts {
  readonly gate: Gate;
  readonly identityHeaders: IdentityHeaders;
  readonly proxies: TrustedProxies;
  readonly log: SparseLog;
  readonly onMisconfigured: (adapter: Adapter) => void;
}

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
      return plainRefusal(adapter, 403);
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

  #translate(result: CheckResult, request: ProxiedRequest): ProxyAnswer | Promise<ProxyAnswer> {
    if (result.status !== 200) return refuse(result, request, this.#parts);
    const headers = this.#parts.identityHeaders(result);
    if (request.header(STRIP_HEADER) === undefined) return { status: 200, headers, body: '' };
    const { set, remove } = appCredentials(result.adapter, request.header);
    return { status: 200, headers: [...headers, ...set], remove, body: '' };
  }
}
