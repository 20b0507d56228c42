/** Those where the first release gave emptiness a meaning that is stricter than the default. */
const ONCE_MEANT: Readonly<Record<string, string>> = {
  ANTGATE_TRUSTED_PROXIES: 'proxies on loopback are trusted; to trust none, set it to a comma (",")',
  ANTGATE_UPGRADE_PASSWORDS: 'passwords are rehashed at sign-in; to keep them as they are, set it to false',
};

/**
 * Compose and Helm pass a value that nobody gave as an empty one. Returns a warning for each variable of a server
 * whose emptiness may have been meant.
 */
export function unsetEmptyVariables(environment: NodeJS.ProcessEnv): string[] {
  const empty = Object.keys(environment).filter((name) => name.startsWith('ANTGATE_') && environment[name] === '');
  for (const name of empty) delete environment[name];
  return empty
    .filter((name) => name in ONCE_MEANT)
    .map((name) => `${name} is empty, which counts as unset. By default ${ONCE_MEANT[name]}`);
}
