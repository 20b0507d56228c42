/** What a node gives when it gives anything but null. `principal` is a string that has a few more members. */
export type Type = 'string' | 'number' | 'boolean' | 'null' | 'list' | 'mixed' | Root;

export type Root = 'authentication' | 'principal' | 'request';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | '/' | '%' | '^';

export type NumberLiteral =
  { readonly width: 'int' | 'double'; readonly value: number } | { readonly width: 'long'; readonly value: bigint };

export type Form =
  /** `permitAll` and `denyAll` are literals too. */
  | { readonly kind: 'literal'; readonly value: string | boolean | null }
  | ({ readonly kind: 'number' } & NumberLiteral)
  | { readonly kind: 'list'; readonly items: readonly Syntax[] }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'root'; readonly name: Root }
  /** A property or method, under one name whatever its spelling: `getName()` is `name`. See members.ts. */
  | {
      readonly kind: 'member';
      readonly target: Syntax;
      readonly name: string;
      readonly args: readonly Syntax[];
      readonly nullSafe: boolean;
    }
  /** `hasRole` and its kin. With `asRoles`, each name goes through `roleAuthority`. */
  | {
      readonly kind: 'authority';
      readonly needs: 'any' | 'all';
      readonly asRoles: boolean;
      readonly names: readonly Syntax[];
    }
  /** `isAuthenticated()` and its kin: true for callers at these levels. */
  | { readonly kind: 'level'; readonly levels: readonly ('anonymous' | 'remembered' | 'full')[] }
  /** `hasIpAddress`. */
  | { readonly kind: 'address'; readonly network: Syntax }
  /** `hasPermission` when no plugin supplies it, which is false. Otherwise it is a `plugin` node. */
  | { readonly kind: 'no-permission'; readonly args: readonly Syntax[] }
  | { readonly kind: 'plugin'; readonly bean: string; readonly method: string; readonly args: readonly Syntax[] }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Syntax[] }
  | { readonly kind: 'not'; readonly operand: Syntax }
  | { readonly kind: 'sign'; readonly operator: '+' | '-'; readonly operand: Syntax }
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly left: Syntax; readonly right: Syntax }
  | { readonly kind: 'arithmetic'; readonly operator: Arithmetic; readonly left: Syntax; readonly right: Syntax }
  | { readonly kind: 'between'; readonly subject: Syntax; readonly bounds: Syntax }
  /** The operator and the string method alike. */
  | { readonly kind: 'matches'; readonly subject: Syntax; readonly regex: string; readonly nullSafe: boolean }
  | { readonly kind: 'ternary'; readonly condition: Syntax; readonly ifTrue: Syntax; readonly ifFalse: Syntax }
  /** `left ?: right`. */
  | { readonly kind: 'elvis'; readonly left: Syntax; readonly right: Syntax };

/** Offsets into the expression's source. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A parsed expression in which every name is known to exist. */
export type Syntax = Form & Span & { readonly type: Type };

export function roleAuthority(role: string): string {
  return role.startsWith('ROLE_') ? role : `ROLE_${role}`;
}

export function stringLiteral(node: Syntax | undefined): string | null {
  return node?.kind === 'literal' && typeof node.value === 'string' ? node.value : null;
}

/** The node and all below it, in source order. */
export function nodesOf(node: Syntax): Syntax[] {
  return [node, ...childrenOf(node).flatMap(nodesOf)];
}

export function childrenOf(node: Syntax): readonly Syntax[] {
  switch (node.kind) {
    case 'literal':
    case 'number':
    case 'variable':
    case 'root':
    case 'level':
      return [];
    case 'list':
      return node.items;
    case 'member':
      return [node.target, ...node.args];
    case 'authority':
      return node.names;
    case 'address':
      return [node.network];
    case 'no-permission':
    case 'plugin':
      return node.args;
    case 'and':
    case 'or':
      return node.operands;
    case 'not':
    case 'sign':
      return [node.operand];
    case 'compare':
    case 'arithmetic':
    case 'elvis':
      return [node.left, node.right];
    case 'between':
      return [node.subject, node.bounds];
    case 'matches':
      return [node.subject];
    case 'ternary':
      return [node.condition, node.ifTrue, node.ifFalse];
  }
}
