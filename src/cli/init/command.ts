import { type Command, InvalidArgumentError, Option } from 'commander';
import { wholeNumber, withExamples } from '../input/options.ts';
import { type InitOptions, PROXY_NAMES } from './options.ts';

export function addInitCommand(program: Command): void {
  const port = wholeNumber(1, 65_535);
  const init = program
    .command('init <dir>')
    .description('write a folder with all that it takes to guard an app')
    .addOption(new Option('--proxy <name>', 'the proxy to put in front').choices(PROXY_NAMES).makeOptionMandatory())
    .requiredOption('--app <url>', 'where your app listens, such as http://127.0.0.1:3000', appUrl)
    .option('--port <port>', 'the port that visitors open (default: the first free one from 8080)', port)
    .addOption(
      new Option('--antgate-port <port>', "antgate's own port (default: the first free one from 9180)")
        .env('ANTGATE_PORT')
        .argParser(port),
    )
    .action(async (dir: string, options: InitOptions) => (await import('./run-init.ts')).runInit(dir, options));
  withExamples(init, 'antgate init my-site --proxy nginx --app http://127.0.0.1:3000');
}

/** Its host goes into configuration files as it is. */
function appUrl(text: string): URL {
  // A bare number would be read as an address.
  const url = /^\d+$/.test(text) ? null : URL.parse(text.includes('://') ? text : `http://${text}`);
  if (url?.protocol === 'https:')
    throw new InvalidArgumentError(
      "It must be plain http. For an app that needs TLS, edit the proxy's file afterwards.",
    );
  if (
    url?.protocol !== 'http:' ||
    url.href !== `${url.origin}/` ||
    !/^(?:[\w.-]+|\[[\da-f:]+\])$/.test(url.hostname) ||
    url.port === '0'
  )
    throw new InvalidArgumentError('It must be a host and a port with no path, such as http://127.0.0.1:3000.');
  // A server that prints one of these listens on every address, and loopback is the one that is sure to work.
  if (url.hostname === '0.0.0.0' || url.hostname === '[::]') url.hostname = '127.0.0.1';
  return url;
}
