import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffPolicies } from '../../src/analysis/diff.ts';
import { checkerFor, documentOf } from './documents.ts';

const TENANTS = 3000;
const each = (make) => Array.from({ length: TENANTS }, (_, n) => make(n));
const users = (edit) => each((n) => ({ username: `user${n}`, roles: ['MEMBER', `TENANT_${n}`], ...edit(n) }));

// Work is counted in steps, so work out of proportion shows as changes that are undecided.
test.each([
  ['each moves to the next tenant', (n) => ({ roles: ['MEMBER', `TENANT_${(n + 1) % TENANTS}`] }), 2 * TENANTS],
  ['each is locked, and so loses a shared page too', () => ({ locked: true }), 2 * TENANTS],
])('with a rule and a user for each of 3,000 tenants, all is decided when %s', (_, edit, count) => {
  const rules = [
    ...each((n) => ({ pattern: `/tenant${n}/**`, access: `hasAuthority('MEMBER') and hasAuthority('TENANT_${n}')` })),
    { pattern: '/shared', roles: ['MEMBER'] },
  ];
  const { changes } = diffPolicies(
    documentOf(rules, { users: users(() => ({})) }),
    documentOf(rules, { users: users(edit) }),
  );
  expect(changes.filter(({ certain }) => !certain).map(({ message }) => message)).toEqual([]);
  expect(changes).toHaveLength(count);
});

test('among many edited users, exactly those whose answer flips are named', () => {
  const role = fc.constantFrom('COMMON', 'COMMON', 'COMMON', 'USUAL', 'USUAL', ...'ABCDEFGH');
  const standing = fc.record({ roles: fc.uniqueArray(role, { maxLength: 2 }), locked: fc.nat(4).map((n) => n === 0) });
  const term = fc.oneof(
    role.map((name) => `hasAuthority('${name}')`),
    role.map((name) => `not hasAuthority('${name}')`),
    fc.constantFrom('isAuthenticated()', 'isAnonymous()', "authentication.name == 'user3'"),
  );
  const access = fc.tuple(term, fc.constantFrom('and', 'or'), term).map((parts) => parts.join(' '));
  const people = fc.array(fc.tuple(standing, standing), { minLength: 30, maxLength: 30 });
  const property = fc.property(access, people, (expression, edits) => {
    const [before, after] = [0, 1].map((side) =>
      documentOf([{ pattern: '/x', access: expression }], {
        hierarchy: 'A > B',
        users: edits.map((edit, n) => ({ username: `user${n}`, ...edit[side] })),
      }),
    );
    const [was, is] = [checkerFor(before), checkerFor(after)];
    const flipped = before.users
      .map(({ username }) => ({ method: 'GET', uri: '/x', user: username }))
      .filter((line) => was(line).decision !== is(line).decision);
    const { changes } = diffPolicies(before, after);
    expect(changes.reduce((sum, change) => sum + change.users, 0)).toBe(flipped.length);
    for (const { example } of changes) expect(flipped.map(({ user }) => user)).toContain(example.user);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
