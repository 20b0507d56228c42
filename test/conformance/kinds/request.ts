import { AntgateError } from '../../../src/base/errors.ts';
import { ask, policyOf } from '../../support/policies.ts';

export const ROLES = ['ROLE_A', 'ROLE_B', 'ROLE_C', 'ROLE_D'];
export const WORDS = [
  'a',
  'ab',
  'Ab',
  'u',
  '4',
  '04',
  'A',
  'ROLE_B',
  'a b',
  ' a ',
  'straße',
  'İı',
  'ſ',
  '江南',
  'a😀',
  "o'k",
];
const ADDRESSES = ['127.0.0.1', '10.1.2.3', '10.129.0.1', '192.168.1.255', '::1', '2001:db8::1', '::ffff:10.1.2.3'];

/** The twin of `Security.Checks` in the harness. One method is asynchronous, so that path is compared too. */
const BEANS = new Map([
  [
    'checks',
    {
      owns: async (caller, name) => caller.name === name,
      posts: (request) => request.method === 'POST',
      fails() {
        throw new Error('as planned');
      },
    },
  ],
]);

/** A caller and a request that matches `pattern`. */
export function generateRequest(random) {
  const text = () => random.pick([...WORDS, '', '\t', '\u2003', '\u00a0', 'a\n', 'a+b&c=d']);
  return {
    pattern: '/x/{id}/{name}',
    path: `/x/${random.pick(WORDS)}/${random.pick(WORDS)}`,
    hierarchy: random.pick(['', 'ROLE_A > ROLE_B', 'ROLE_A > ROLE_B > ROLE_C\nROLE_D > READ']),
    level: random.pick(['anonymous', 'remembered', 'full', 'full']),
    user: random.pick(WORDS),
    authorities: random.subset([...ROLES, 'READ', 'A']),
    method: random.pick(['GET', 'POST']),
    host: random.pick(['example.com', 'a']),
    ip: random.pick(ADDRESSES),
    headers: random.chance(0.8) ? { 'x-team': text() } : {},
    parameters: random.chance(0.8) ? { q: text() } : {},
  };
}

/** antgate's decision under a policy of one rule. A broken rule or a failed evaluation throws, as Spring does. */
export async function decideOne(question, rule, settings = {}) {
  const { pattern, hierarchy, level, user, authorities, method, host, ip, headers } = question;
  const policy = policyOf([{ pattern, ...rule }], { hierarchy, beans: BEANS, ...settings });
  const uri = `${encodeURI(question.path)}?${new URLSearchParams(question.parameters)}`;
  const caller = level === 'anonymous' ? {} : { user, authorities, level };
  const decision = await ask(policy, uri, { method, host, ip, headers, ...caller });
  if (['granted', 'denied', 'all_abstained'].includes(decision.reason)) return decision;
  throw new AntgateError(decision.reason, decision.detail ?? decision.reason);
}
