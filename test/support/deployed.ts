import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientFor, ROOT } from './antgate.ts';
import { isListening, scratchFolder, startProgram } from './programs.ts';

/**
 * Copies a folder of deploy/, or of `from`, to a scratch folder. `replacements` maps text to what stands in its place;
 * text that no file holds is an error, so a test never runs against a default port.
 */
export function copyDeployed(name, replacements, from = 'deploy') {
  const [source, folder] = [join(ROOT, from, name), scratchFolder(name)];
  const unused = new Set(Object.keys(replacements));
  const anyOf = new RegExp([...unused].map((text) => text.replace(/\W/g, '\\$&')).join('|'), 'g');
  for (const file of readdirSync(source)) {
    const text = readFileSync(join(source, file), 'utf8').replace(anyOf, (found) => {
      unused.delete(found);
      return replacements[found];
    });
    writeFileSync(join(folder, file), text);
  }
  if (unused.size > 0) throw new Error(`deploy/${name} does not hold ${[...unused].join(' or ')}`);
  return folder;
}

/** Starts a proxy in `folder`, which goes when it ends. Gives the program, with a client for its port. */
export async function startProxy(command, args, { folder, port, env = {}, ready = () => isListening(port) }) {
  const program = startProgram(command, args, { cwd: folder, env: { ...process.env, ...env } });
  program.exited.then(() => rmSync(folder, { recursive: true, force: true }));
  await program.until(ready, 'the proxy is ready');
  return Object.assign(program, clientFor(port));
}
