import { isDeepStrictEqual } from 'node:util';
import { AntgateError } from '../../src/base/errors.ts';
import { expressions } from './kinds/expressions.ts';
import { hierarchies } from './kinds/hierarchies.ts';
import { patterns } from './kinds/patterns.ts';
import { regexes } from './kinds/regexes.ts';
import { votes } from './kinds/votes.ts';
import { randomFrom } from './random.ts';

/**
 * Each kind has a `share` of the cases, and can `generate` one, `answer` it as antgate does, say which `outcome`
 * an answer is, and name the listed `difference` that excuses two unequal answers, if one does.
 */
export const KINDS = [patterns, regexes, expressions, votes, hierarchies];

const BATCH = 2000;
const DISAGREEMENTS_KEPT = 20;

/** Puts the same seeded cases to Spring and to antgate, and reports on each kind by name. */
export async function compare(spring, { cases, seed, kinds = KINDS }) {
  const shares = kinds.reduce((sum, { share }) => sum + share, 0);
  const reports = {};
  for (const kind of kinds) {
    reports[kind.name] = await compareKind(spring, kind, Math.round((cases * kind.share) / shares), randomFrom(seed));
  }
  return reports;
}

async function compareKind(spring, kind, cases, random) {
  const report = { cases, agreed: {}, differed: {}, disagreed: 0, disagreements: [] };
  for (let done = 0; done < cases; done += BATCH) {
    const batch = Array.from({ length: Math.min(BATCH, cases - done) }, () => ({
      kind: kind.name,
      ...kind.generate(random),
    }));
    const answers = await spring.answer(batch);
    for (const [index, question] of batch.entries()) {
      const [ours, theirs] = [await answerOrError(kind, question), answers[index]];
      if (ours.error && theirs.error) count(report.agreed, 'error');
      else if (isDeepStrictEqual(ours, theirs)) count(report.agreed, kind.outcome(ours));
      else {
        const difference = kind.difference?.(question, ours, theirs);
        if (difference) count(report.differed, difference);
        else if (++report.disagreed <= DISAGREEMENTS_KEPT) report.disagreements.push({ question, ours, theirs });
      }
    }
  }
  return report;
}

async function answerOrError(kind, question) {
  try {
    return await kind.answer(question);
  } catch (error) {
    if (error instanceof AntgateError) return { error: error.message, code: error.code };
    throw new Error(`antgate crashed on ${JSON.stringify(question)}`, { cause: error });
  }
}

function count(tally, name) {
  tally[name] = (tally[name] ?? 0) + 1;
}
