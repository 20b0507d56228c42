import type { Field } from '../../policy/file/field.ts';
import { NO_VERBATIM_ROLES, readRoleNames } from '../../policy/file/read-roles.ts';
import { readYamlFile } from '../../policy/file/read-yaml-file.ts';
import { isMapping } from '../../policy/file/yaml-values.ts';
import { type Issuer, isSafeKeyUrl, SIGNING_ALGORITHMS } from './issuer.ts';

const KEYS = [
  'name',
  'issuer',
  'audience',
  'audienceClaim',
  'requiredClaims',
  'jwksUrl',
  'algorithms',
  'clockSkewSeconds',
  'nameClaim',
  'bareNames',
  'authoritiesClaim',
  'authorities',
  'unmappedPrefix',
  'everyone',
];
const DEFAULT_SKEW_SECONDS = 30;
const MAX_SKEW_SECONDS = 300;

/** The file of `--jwt-issuers`. Throws with all that is wrong in it. */
export function readIssuers(content: Uint8Array | string, name: string): Issuer[] {
  return readYamlFile(content, name, (root) => {
    if (!root.hasKeys(['issuers'])) return undefined;
    const issuers = root.at('issuers').required().list(readIssuer);
    for (const key of ['name', 'issuer'] as const) {
      const distinct = new Set(issuers?.map((issuer) => issuer[key]));
      if (distinct.size < (issuers?.length ?? 0))
        root.at('issuers').fail('duplicate', `two entries have the same ${key}`);
    }
    return issuers;
  }).value;
}

function readIssuer(field: Field): Issuer | undefined {
  if (!field.hasKeys(KEYS)) return undefined;
  const keyUrl = (url: string): string | null =>
    isSafeKeyUrl(url) ? null : 'must be an https URL, or http on loopback, with no user or password';
  const name = field
    .at('name')
    .required()
    .name((text) => (/^[\w-]{1,40}$/.test(text) ? null : 'must be letters, digits, "_" and "-"'));
  const jwksUrl = field.at('jwksUrl').name(keyUrl) ?? null;
  const issuer = field
    .at('issuer')
    .required()
    .name(field.at('jwksUrl').isAbsent ? keyUrl : filled);
  const audience = nonEmpty(
    field.at('audience').required(', or a token meant for any other service would count'),
    filled,
  );
  const algorithms = nonEmpty(field.at('algorithms'), (text) =>
    (SIGNING_ALGORITHMS as readonly string[]).includes(text) ? null : `is not one of ${SIGNING_ALGORITHMS.join(', ')}`,
  );
  const skew = field
    .at('clockSkewSeconds')
    .name((text) =>
      /^\d+$/.test(text) && Number(text) <= MAX_SKEW_SECONDS ? null : `must be from 0 to ${MAX_SKEW_SECONDS}`,
    );
  const mapsValues = !field.at('authorities').isAbsent || !field.at('unmappedPrefix').isAbsent;
  const claim = mapsValues
    ? field.at('authoritiesClaim').required(', to say which claim is mapped')
    : field.at('authoritiesClaim');
  if (!mapsValues && !claim.isAbsent) claim.fail('unused', 'has no effect without authorities or unmappedPrefix');
  const rest = {
    jwksUrl,
    audienceClaim: field.at('audienceClaim').name(filled) ?? 'aud',
    requiredClaims: readRequiredClaims(field.at('requiredClaims')),
    algorithms: algorithms ?? ['RS256', 'ES256'],
    clockSkewSeconds: Number(skew ?? DEFAULT_SKEW_SECONDS),
    nameClaim: field.at('nameClaim').name(filled) ?? 'sub',
    bareNames: field.at('bareNames').flag() ?? false,
    authoritiesClaim: claim.name(filled) ?? null,
    authorities: readMapping(field.at('authorities')),
    unmappedPrefix: field.at('unmappedPrefix').text() ?? null,
    everyone: readRoleNames(field.at('everyone'), NO_VERBATIM_ROLES) ?? [],
  };
  return name && issuer && audience ? { name, issuer, audience, ...rest } : undefined;
}

function filled(text: string): string | null {
  return text === '' ? 'must not be empty' : null;
}

function nonEmpty(field: Field, faultOf: (text: string) => string | null): string[] | undefined {
  if (Array.isArray(field.value) && field.value.length === 0) return field.fail('empty', 'must list at least one');
  return field.list((item) => item.name(faultOf));
}

function readRequiredClaims(field: Field): Map<string, string[]> {
  const paths = isMapping(field.value) ? Object.keys(field.value) : [];
  if (!field.isAbsent && (paths.length === 0 || paths.includes('')))
    field.fail('bad_type', 'must map claims to the values that they must have, as in { token_use: access }');
  return new Map(paths.map((path) => [path, nonEmpty(field.at(path), filled) ?? []]));
}

function readMapping(field: Field): Map<string, string[]> {
  if (!isMapping(field.value)) {
    if (!field.isAbsent) field.fail('bad_type', 'must map values of the claim to authorities');
    return new Map();
  }
  return new Map(
    Object.keys(field.value).map((value) => [value, readRoleNames(field.at(value), NO_VERBATIM_ROLES) ?? []]),
  );
}
