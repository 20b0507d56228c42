import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Hierarchy } from '../../src/policy/hierarchy.ts';

/** A plain queue, with nothing shared or cached. */
function breadthFirst(steps, held, neverInherited) {
  const found = [...new Set(held)];
  for (const role of found) {
    for (const { higher, lower } of steps)
      if (higher === role && lower !== neverInherited && !found.includes(lower)) found.push(lower);
  }
  return found;
}

test('held roles come first and inherited ones breadth first, whoever asked before', () => {
  const names = ['A', 'B', 'A,B', 'C', 'D', 'E', 'F', 'G'];
  const index = fc.nat(names.length - 1);
  const steps = fc
    .array(fc.tuple(index, index), { maxLength: 12 })
    .map((pairs) => pairs.filter(([a, b]) => a < b).map(([a, b]) => ({ higher: names[a], lower: names[b] })));
  const name = fc.constantFrom(...names);
  const callers = fc.array(fc.tuple(fc.array(name, { maxLength: 4 }), fc.constantFrom(undefined, 'D')), {
    maxLength: 20,
  });
  const property = fc.property(steps, callers, (inheritances, all) => {
    const hierarchy = new Hierarchy(inheritances);
    for (const [held, neverInherited] of [...all, ...all]) {
      const { list, set } = hierarchy.reach(held, neverInherited);
      const expected = breadthFirst(inheritances, held, neverInherited);
      expect(list).toEqual(expected);
      expect(names.filter((role) => set.has(role))).toEqual(names.filter((role) => expected.includes(role)));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a chain of 20,000 is followed to its end, from more places than can be cached', () => {
  const steps = Array.from({ length: 20_000 }, (_, n) => ({ higher: `R${n}`, lower: `R${n + 1}` }));
  const hierarchy = new Hierarchy(steps);
  for (let from = 1; from < 20_000; from += 400) {
    const { list, set } = hierarchy.reach(['OWN', `R${from}`]);
    expect([list.length, list[0], list.at(-1)]).toEqual([20_002 - from, 'OWN', 'R20000']);
    expect([set.has('OWN'), set.has('R20000'), set.has(`R${from - 1}`)]).toEqual([true, true, false]);
  }
});

test('one caller in a row is worked out once, also when the cache is full', () => {
  const hierarchy = new Hierarchy(Array.from({ length: 5000 }, (_, n) => ({ higher: 'ROLE_USER', lower: `P${n}` })));
  for (let user = 0; user < 1000; user++) hierarchy.reach(['ROLE_USER', `OWN_${user}`]);
  const late = ['ROLE_USER', 'LATE'];
  expect(hierarchy.reach(late)).toBe(hierarchy.reach(late));
});
