import fc from 'fast-check';

/** More runs and other seeds: ANTGATE_PROPERTY_RUNS=20 multiplies the runs, ANTGATE_PROPERTY_SEED sets the seed. */
export const runs = (count) => ({
  seed: Number(process.env.ANTGATE_PROPERTY_SEED ?? 8),
  numRuns: count * Number(process.env.ANTGATE_PROPERTY_RUNS ?? 1),
});

const sometimes = (...values) => fc.constantFrom(undefined, ...values);

function patternsOf(segments, maxLength) {
  return fc
    .tuple(fc.array(fc.constantFrom(...segments), { maxLength }), fc.constantFrom('', '', '/'))
    .map(([parts, slash]) => `/${parts.join('/')}${parts.length > 0 ? slash : ''}`);
}

function urisOf(segments, maxLength) {
  let level = [''];
  const uris = ['/'];
  for (let length = 1; length <= maxLength; length++) {
    level = level.flatMap((prefix) => segments.map((segment) => `${prefix}/${segment}`));
    uris.push(...level, ...level.map((uri) => `${uri}/`));
  }
  return uris;
}

function requestsOf(uris, methods = ['GET'], hosts = [undefined]) {
  return uris.flatMap((uri) => methods.flatMap((method) => hosts.map((host) => ({ method, uri, host }))));
}

/** Each world has what its rules match on, and requests enough to tell such rules apart. */
export const WORLDS = {
  'segments, letter case and slashes': {
    matcher: fc.record({ pattern: patternsOf(['a', 'a', 'b', 'A', '*', '{v}', '**', '**', '{*v}'], 3) }),
    requests: requestsOf(urisOf(['a', 'b', 'A', 'x'], 3)),
  },
  'globs and regexes': {
    matcher: fc.record({
      pattern: patternsOf(
        [
          'a',
          'ab',
          '*',
          '**',
          'a*',
          '*b',
          'A*',
          '?',
          '??*',
          '*a*',
          '{v:[ab]+}',
          '{v:a|b}',
          '{v:[^a].*}',
          '{v:\\ba\\b.*}',
        ],
        2,
      ),
    }),
    requests: requestsOf(urisOf(['a', 'b', 'A', 'x', 'ab', 'aB', 'Ab', 'ba', 'xb', 'ax', 'xx', 'a-'], 2)),
  },
  'methods and hosts': {
    matcher: fc.record({
      pattern: patternsOf(['a', '*', '**'], 1),
      methods: sometimes(['GET'], ['HEAD'], ['POST'], ['GET', 'POST'], ['POST', 'ALL']),
      host: sometimes('a.test', 'b.a.test', '*.test', '*.a.test'),
    }),
    requests: requestsOf(
      urisOf(['a', 'A', 'x'], 1),
      ['GET', 'HEAD', 'POST', 'PUT'],
      [undefined, 'a.test', 'b.a.test', 'x.a.test', 'x.test', 'elsewhere'],
    ),
  },
};

export const RELAXED_WORLD = {
  matcher: fc.record({ pattern: patternsOf(['a', 'a;b', '*', '?*', '**', '{v:[^;]+}', '{v:[^%]+}'], 2) }),
  requests: requestsOf([...urisOf(['a', 'a;b', 'x', 'a%2Fa', ''], 3), ...urisOf(['a', '%2561'], 2)]),
};

/** Some of its patterns match only a reading that has a backslash, an undecoded dot or a control. */
export const ESCAPED_WORLD = {
  matcher: fc.record({
    pattern: patternsOf(
      ['a', 'a.b', 'a\\b', 'a?b', 'a???b', '*', '**', '{v:[\\w.]+}', '{v:[ -~]+}', '{v:a[%]2.b}', '{v:a\\x10b}'],
      2,
    ),
  }),
  requests: requestsOf(urisOf(['a', 'a.b', 'a%2Eb', 'a%5Cb', '%5Ca', 'a%2510b'], 2)),
};

export const FEW_PATHS = {
  matcher: fc.record({ pattern: fc.constantFrom('/a', '/a/', '/A', '/**') }),
  requests: requestsOf(['/a', '/a/', '/A', '/A/', '/x']),
};

export const HOSTED_LOOKALIKES = {
  matcher: fc.record({
    pattern: fc.constantFrom('/a', '/a/', '/A', '/**'),
    methods: sometimes(['GET'], ['HEAD']),
    host: sometimes('a.test', '*.test'),
  }),
  requests: requestsOf(['/a', '/A/', '/x'], ['GET', 'HEAD', 'PUT'], [undefined, 'a.test', 'x.test', 'elsewhere']),
};

export const ONE_VARIABLE = {
  matcher: fc.record({ pattern: fc.constantFrom('/{v}', '/{v}/**', '/a/{v}', '/{v}/a') }),
  requests: requestsOf(['/a', '/ann', '/a/ann', '/ann/a', '/a/a']),
};

/** The same paths, with the variable `v` taken from different places. */
export const VARIABLES = {
  matcher: fc.record({
    pattern: fc.constantFrom('/{v}/{w}', '/{w}/{v}', '/**/{v}', '/{v}/**', '/a/{v}', '/{v}{w}/*', '/{*v}', '/a/{*v}'),
  }),
  requests: requestsOf(['/a', '/ann', '/a/ann', '/ann/a', '/A/a/', '/ann/a?p=1', '/a/x/A']).flatMap((request) =>
    [undefined, '10.0.0.1', '192.0.2.1'].map((ip) => ({ ...request, ip })),
  ),
};
