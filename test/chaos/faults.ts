import { crashBackend, freeze, pausePostgres } from '../fleet/postgres-faults.ts';
import { holdPolicyTransaction } from './long-transaction.ts';

/**
 * Each `begin` returns the way to end the fault. `disturbs` says who may then answer from older state, or
 * with 503: nobody when only the listener is hurt, or a transaction is left open.
 */
export const FAULTS = [
  {
    name: 'kill Postgres',
    disturbs: 'all',
    begin: ({ postgres }) => postgres.halt('SIGQUIT').then(() => postgres.start),
  },
  { name: 'crash a backend', disturbs: 'all', begin: ({ postgres }) => crashBackend(postgres).then(() => () => {}) },
  { name: 'pause Postgres', disturbs: 'all', begin: ({ postgres }) => pausePostgres(postgres) },
  { name: 'cut a replica off', disturbs: 'one', begin: onRelay('down') },
  { name: "hang a replica's link", disturbs: 'one', begin: onRelay('hang') },
  { name: 'cut the listener', disturbs: 'nobody', begin: onRelay('cutListener') },
  { name: 'deafen the listener', disturbs: 'nobody', begin: onRelay('deafen') },
  { name: 'leave a policy edit open', disturbs: 'nobody', begin: holdPolicyTransaction },
  { name: 'pause a replica', disturbs: 'one', begin: (_fleet, { program }) => freeze([program.child.pid]) },
  { name: 'kill a replica', disturbs: 'one', restarts: true, begin: restart('SIGKILL') },
  { name: 'stop a replica', disturbs: 'one', restarts: true, begin: restart('SIGTERM') },
];

function onRelay(action) {
  return (_fleet, { relay }) => {
    relay[action]();
    return relay.heal;
  };
}

function restart(signal) {
  return (_fleet, replica) => replica.kill(signal).then(() => replica.start);
}
