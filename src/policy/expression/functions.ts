import { parseNetwork } from '../../base/address.ts';
import { didYouMean } from '../../base/suggest.ts';
import type { Level } from './expression.ts';
import { badExpression } from './faults.ts';
import { type Arity, checkArity, checkLiteral, type ExpressionScope, type Name, resolveBeanCall } from './resolve.ts';
import type { Form, Syntax } from './syntax.ts';

const PERMISSION_BEAN = 'permissionEvaluator';

interface Builtin {
  readonly spellings: readonly string[];
  readonly arity: Arity;
  build(args: readonly Syntax[], name: Name, scope: ExpressionScope): Form;
}

const constant = (form: Form, ...spellings: string[]): Builtin => ({ spellings, arity: [0, 0], build: () => form });

const level = (levels: readonly Level[], ...spellings: string[]): Builtin =>
  constant({ kind: 'level', levels }, ...spellings);

const authority = (spelling: string, needs: 'any' | 'all', asRoles: boolean, arity: Arity): Builtin => ({
  spellings: [spelling],
  arity,
  build: (names) => ({ kind: 'authority', needs, asRoles, names }),
});

const BUILTINS: readonly Builtin[] = [
  authority('hasRole()', 'any', true, [1, 1]),
  authority('hasAuthority()', 'any', false, [1, 1]),
  authority('hasAnyRole()', 'any', true, [0, Infinity]),
  authority('hasAnyAuthority()', 'any', false, [0, Infinity]),
  // All of none would be true for everyone.
  authority('hasAllRoles()', 'all', true, [1, Infinity]),
  authority('hasAllAuthorities()', 'all', false, [1, Infinity]),
  level(['anonymous'], 'isAnonymous()', 'anonymous'),
  level(['remembered', 'full'], 'isAuthenticated()', 'authenticated'),
  level(['remembered'], 'isRememberMe()', 'rememberMe'),
  level(['full'], 'isFullyAuthenticated()', 'fullyAuthenticated'),
  constant({ kind: 'literal', value: true }, 'permitAll', 'permitAll()'),
  constant({ kind: 'literal', value: false }, 'denyAll', 'denyAll()'),
  constant({ kind: 'root', name: 'authentication' }, 'authentication', 'getAuthentication()'),
  constant({ kind: 'root', name: 'principal' }, 'principal', 'getPrincipal()'),
  constant({ kind: 'root', name: 'request' }, 'request'),
  { spellings: ['hasIpAddress()'], arity: [1, 1], build: ([network]) => hasIpAddress(network as Syntax) },
  { spellings: ['hasPermission()'], arity: [2, 3], build: hasPermission },
];

/** A name that stands alone: a function when it has arguments, else a value. */
export function resolveFunction(name: Name, args: readonly Syntax[] | null, scope: ExpressionScope): Form {
  const spelling = args ? `${name.text}()` : name.text;
  const builtin = BUILTINS.find(({ spellings }) => spellings.includes(spelling));
  if (!builtin)
    throw badExpression(name, `there is no ${args ? 'function' : 'value'} ${spelling}${hintFor(spelling, scope)}`);
  checkArity(name, args ?? [], builtin.arity);
  return builtin.build(args ?? [], name, scope);
}

function hintFor(spelling: string, { variables }: ExpressionScope): string {
  if (/^[A-Z][A-Z\d_]*$/.test(spelling)) return `; quote it, as in hasAuthority('${spelling}')`;
  if (variables.includes(spelling)) return `; did you mean "#${spelling}"?`;
  const known = BUILTINS.flatMap(({ spellings }) => spellings);
  return didYouMean(spelling, known.includes(`${spelling}()`) ? [`${spelling}()`] : known);
}

function hasIpAddress(network: Syntax): Form {
  checkLiteral(network, parseNetwork);
  return { kind: 'address', network };
}

function hasPermission(args: readonly Syntax[], name: Name, scope: ExpressionScope): Form {
  if (scope.beans !== 'unchecked' && !scope.beans.has(PERMISSION_BEAN)) return { kind: 'no-permission', args };
  const { start, end } = name;
  const authentication: Syntax = { kind: 'root', name: 'authentication', type: 'authentication', start, end };
  return resolveBeanCall({ text: PERMISSION_BEAN, start, end }, name, [authentication, ...args], scope);
}
