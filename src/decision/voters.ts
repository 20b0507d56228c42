import type { Level, Verdict } from '../policy/expression/expression.ts';
import type { AuthoritySet } from '../policy/hierarchy.ts';
import type { AuthenticationAttribute, Requirement } from '../policy/requirement.ts';
import type { Vote } from './decision.ts';

const ROLE_ABSTAINS: Vote = { voter: 'role', vote: 'abstain' };
const AUTHENTICATED_ABSTAINS: Vote = { voter: 'authenticated', vote: 'abstain' };
const EXPRESSION_ABSTAINS: Vote = { voter: 'expression', vote: 'abstain' };

const LEVELS_ADMITTED: Readonly<Record<AuthenticationAttribute, readonly Level[]>> = {
  IS_AUTHENTICATED_FULLY: ['full'],
  IS_AUTHENTICATED_REMEMBERED: ['full', 'remembered'],
  IS_AUTHENTICATED_ANONYMOUSLY: ['full', 'remembered', 'anonymous'],
};

export function roleVote({ authorities }: Requirement, held: AuthoritySet, needsAll: boolean): Vote {
  if (authorities.length === 0) return ROLE_ABSTAINS;
  return voteOn('role', authorities, (authority) => held.has(authority), needsAll);
}

export function authenticatedVote({ authentication }: Requirement, level: Level, needsAll: boolean): Vote {
  if (authentication.length === 0) return AUTHENTICATED_ABSTAINS;
  return voteOn('authenticated', authentication, (attribute) => LEVELS_ADMITTED[attribute].includes(level), needsAll);
}

export function expressionVote(verdict: Verdict | null): Vote {
  if (verdict === null) return EXPRESSION_ABSTAINS;
  return { voter: 'expression', vote: verdict.result === 'grant' ? 'grant' : 'deny', detail: verdict.detail };
}

/** `needsAll` is the unanimous strategy, which puts each attribute to the voter separately. */
function voteOn<Attribute extends string>(
  voter: Vote['voter'],
  attributes: readonly Attribute[],
  isMet: (attribute: Attribute) => boolean,
  needsAll: boolean,
): Vote {
  if (needsAll) {
    const missing = attributes.filter((attribute) => !isMet(attribute));
    return missing.length === 0
      ? { voter, vote: 'grant', detail: `has ${attributes.join(' and ')}` }
      : { voter, vote: 'deny', detail: `needs ${missing.join(' and ')}` };
  }
  const met = attributes.find(isMet);
  if (met !== undefined) return { voter, vote: 'grant', detail: `has ${met}` };
  return { voter, vote: 'deny', detail: `needs ${attributes.length === 1 ? attributes[0] : attributes.join(' or ')}` };
}
