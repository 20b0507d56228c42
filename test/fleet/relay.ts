import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { freePort } from '../support/programs.ts';

const READY_FOR_QUERY = Buffer.from('Z\0\0\0\x05I');

/** The network between one replica and a database on loopback, which can be made to fail. */
export async function startRelay(databaseUrl) {
  const target = new URL(databaseUrl);
  const links = new Set();
  let state = 'up';
  let deaf = false;

  const server = createServer({ noDelay: true }, (client) => {
    if (state === 'down') return client.resetAndDestroy();
    const database = connect({ port: Number(target.port), host: '127.0.0.1', noDelay: true });
    const link = {
      askedToListen: false,
      listens: false,
      held: [],
      cut: () => [client, database].map((socket) => socket.destroy()),
    };
    links.add(link);
    const pass = (step) => {
      if (link.listens && deaf) return;
      if (state === 'hanging') link.held.push(step);
      else step();
    };
    client.on('data', (bytes) => {
      link.askedToListen ||= bytes.includes('listen antgate_change');
      pass(() => database.write(bytes));
    });
    database.on('data', (bytes) => {
      pass(() => client.write(bytes));
      // Not before the whole answer, which ends in ReadyForQuery: until then the client does not know that it listens.
      link.listens ||= link.askedToListen && bytes.subarray(-6).equals(READY_FOR_QUERY);
    });
    database.on('error', () => {}).on('close', () => pass(() => client.end()));
    client.on('error', () => {});
    client.on('close', () => {
      links.delete(link);
      database.destroy();
    });
  });
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');

  const relay = {
    url: Object.assign(new URL(databaseUrl), { port }).href,
    get listeners() {
      return [...links].filter((link) => link.listens).length;
    },
    /** Resets every connection, and each new one. */
    down() {
      state = 'down';
      for (const link of links) link.cut();
    },
    /** Holds all bytes back until `heal`. */
    hang() {
      state = 'hanging';
    },
    /** Listeners stay connected, but all that they send or are sent is lost. */
    deafen() {
      deaf = true;
    },
    cutListener() {
      for (const link of links) if (link.listens) link.cut();
    },
    heal() {
      [state, deaf] = ['up', false];
      for (const link of links) for (const step of link.held.splice(0)) step();
    },
    stop() {
      relay.down();
      server.close();
    },
  };
  return relay;
}
