import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { environment, ROOT } from '../support/antgate.ts';
import { copyDeployed } from '../support/deployed.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { NGINX } from '../support/nginx.ts';
import { findProgram, freePort, isListening, scratchFolder, startProgram, waitFor } from '../support/programs.ts';

const NEXT_STEP = '-- next step --';
/** An ordinary user's path on Debian lacks the folder that nginx is in. */
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !/^(\/usr)?\/sbin$/.test(folder))
  .join(delimiter);

/** Each `sh` block, with the `text` block after it. Commands that have none must print nothing. */
function stepsOf(page) {
  const blocks = [...page.matchAll(/^```(\w*)\n([\s\S]*?)^```/gm)].map(([, language, text]) => ({ language, text }));
  return blocks.flatMap(({ language, text }, index) => {
    const next = blocks[index + 1];
    return language === 'sh' ? [{ commands: text, shown: next?.language === 'text' ? next.text : '' }] : [];
  });
}

/** The page's `…` stands for any text within a line. */
function fits(printed, shown) {
  const literals = shown.split('…').map((text) => text.replace(/[^\w\s]/g, '\\$&'));
  return new RegExp(`^${literals.join('.+')}$`).test(printed);
}

/** What the page uses of a clone after `npm ci`, with free ports in nginx's files. */
function builtClone(ports) {
  const clone = join(scratchFolder('getting-started'), 'antgate');
  mkdirSync(clone);
  symlinkSync(join(ROOT, 'dist'), join(clone, 'dist'));
  cpSync(copyDeployed('nginx', ports), join(clone, 'deploy/nginx'), { recursive: true });
  return clone;
}

function stopServersOf(site) {
  for (const file of readdirSync(site).filter((name) => name.endsWith('.pid'))) {
    try {
      process.kill(Number.parseInt(readFileSync(join(site, file), 'utf8'), 10));
    } catch {
      // It has ended already.
    }
  }
}

describeWithPrograms('the getting-started page', { ...NGINX, 'curl (Debian: curl)': findProgram('curl') }, () => {
  test('prints what it says at every step, and leaves nothing running', { timeout: 180_000 }, async () => {
    const ports = { 3000: await freePort(), 8080: await freePort(), 9180: await freePort() };
    const page = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');
    const [build, ...steps] = stepsOf(page.replace(/\b(3000|8080|9180)\b/g, (port) => ports[port]));
    // Running it would rebuild under the other suites.
    expect(build.commands).toBe('npm ci\n');

    const clone = builtClone(ports);
    const script = steps.map(({ commands }) => commands).join(`echo '${NEXT_STEP}'\n`);
    const shell = startProgram('bash', ['-O', 'expand_aliases', '-c', `exec 2>&1\n${script}`], {
      cwd: clone,
      env: environment({ PATH, ANTGATE_PORT: ports[9180], no_proxy: '127.0.0.1' }),
    });
    let ended = false;
    onTestFinished(() => ended || stopServersOf(join(clone, '../my-site')));
    await shell.exited;
    ended = true;

    const outputs = shell.stdout.split(`${NEXT_STEP}\n`);
    const seen = steps.map(({ commands, shown }, index) => ({
      commands,
      shown: fits(outputs[index], shown) ? shown : outputs[index],
    }));
    expect(seen).toEqual(steps);
    for (const port of Object.values(ports)) await waitFor(async () => !(await isListening(port)), `${port} is free`);
  });
});
