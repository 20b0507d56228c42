import type { Addresses } from './options.ts';

export const SETTINGS_FILE = 'antgate.env';
export const POLICY_FILE = 'policy.yaml';

const POLICY = `# Who may open what. antgate imports this file when it starts, and when it gets SIGHUP.
version: 1

# The first rule that matches a request decides it, so put narrow rules first.
rules:
  - { pattern: /public/**, access: permitAll }
  # - { pattern: /admin/**, roles: [ROLE_ADMIN] }
  - { pattern: /**, access: isAuthenticated() }

# Add people in the console, or here. "antgate hash" makes the text for a password.
# users:
#   - { username: ann, email: ann@example.com, roles: [ROLE_ADMIN], password: "{argon2}…" }

# "antgate test ${POLICY_FILE}" runs these.
tests:
  - { name: anyone opens a public page, method: GET, uri: /public/news, expect: allow }
  - { name: any other page needs a sign-in, method: GET, uri: /, expect: deny }
  - { name: and then it opens, method: GET, uri: /, authorities: [], expect: allow }
`;

export function starterFiles({ antgatePort, grpcPort }: Addresses): Record<string, string> {
  const settings = `# antgate's settings. Each flag that "antgate serve --help" lists can stand here as ANTGATE_<FLAG>.
ANTGATE_PORT=${antgatePort}
${grpcPort === null ? '' : `ANTGATE_GRPC_PORT=${grpcPort}\n`}
ANTGATE_POLICY=${POLICY_FILE}
# Delete a user whose line is removed from that file, and set a password that is changed there.
ANTGATE_SYNC_USERS=true

# The built-in database. For production, put ANTGATE_DATABASE_URL=postgres://... in its place.
ANTGATE_DATA_DIR=antgate-data

# Besides X-Auth-User and X-Auth-Roles, tell the app Remote-User, Remote-Groups, Remote-Email and Remote-Name.
ANTGATE_REMOTE_HEADERS=true
# Give it a signed JWT as well.
# ANTGATE_ASSERTION=true

# For the pages that visitors see.
# ANTGATE_BRAND_NAME=Example
# ANTGATE_BRAND_LOGO=logo.svg
`;
  return { [POLICY_FILE]: POLICY, [SETTINGS_FILE]: settings };
}
