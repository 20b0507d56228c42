import { metric } from '../../test/fleet/probes.ts';
import { clientFor } from '../../test/support/antgate.ts';
import { addSessions } from '../../test/support/sessions.ts';
import { antgateContender, databaseFor, nginxCall, startAntgate } from '../contenders/antgate.ts';
import { memoryMb } from '../cores.ts';
import { httpContender } from '../load/http.ts';
import { atMost, figure, forComparison } from '../report.ts';
import { HELD_ROLES, synthetic } from '../workloads.ts';
import type { Section } from './section.ts';

const SESSIONS = 100_000;
const LOAD_SECONDS = 20;
const MAX_LOADS = 10;

/** Resident memory at the end of a spell of full load. */
export const memory: Section = async ({ postgres }) => {
  const small = await startAntgate(postgres, synthetic(10_000));
  await antgateContender('antgate', small).load(LOAD_SECONDS, 0);
  const smallMb = memoryMb(small.program);

  const workload = synthetic(100_000);
  const tokens = await addSessions(await databaseFor(postgres, workload), SESSIONS, HELD_ROLES);
  const large = await startAntgate(postgres, workload);
  const questions = tokens.map((token, index) => ({ ...workload.questions[index % workload.questions.length], token }));
  const callFor = (question: (typeof questions)[number]) => nginxCall(question, question.token);
  const everyone = httpContender({ name: 'antgate', rules: workload.rules.length, ...large, questions, callFor });
  for (let loads = 0; (await metric(clientFor(large.port), 'antgate_credential_cache_entries')) < SESSIONS; loads++) {
    if (loads === MAX_LOADS) throw new Error(`antgate does not keep ${SESSIONS} sessions`);
    await everyone.load(LOAD_SECONDS, 0);
  }
  const { perSecond } = await everyone.load(LOAD_SECONDS, 0);
  const largeMb = memoryMb(large.program);
  return [
    atMost('memory at 10,000 rules', 150, 'MB', [smallMb.now]),
    atMost('memory at 100,000 rules and 100,000 cached sessions', 400, 'MB', [largeMb.now]),
    forComparison('the peaks of those two processes', `${figure(smallMb.peak)} MB, ${figure(largeMb.peak)} MB`),
    forComparison('throughput with each request from another of those sessions', `${figure(perSecond)} a second`),
  ];
};
