import { readFileSync } from 'node:fs';
import { readRoutes } from '../../analysis/coverage/read-routes.ts';
import type { Route } from '../../analysis/coverage/route.ts';
import { type CoverageReport, coverageOf, type Gap, type OpenRoute } from '../../analysis/coverage.ts';
import { describeRequest } from '../../analysis/requests/example.ts';
import { AntgateError, fileFaultOf } from '../../base/errors.ts';
import type { PolicyFile } from '../../policy/file/read-policy-file.ts';
import { readPolicyArgument } from '../input/read-policy-argument.ts';
import { counted, exitWith, placeOfRule } from '../output/report.ts';
import { paint, print, printable, printJson } from '../output/terminal.ts';

interface CoverageCommandOptions {
  readonly json?: boolean;
  readonly basePath?: string;
  readonly host?: string;
  readonly failOn: 'no-rule' | 'open' | 'no-route' | 'any';
}

export function runCoverage(path: string, routeFiles: readonly string[], options: CoverageCommandOptions): void {
  const file = readPolicyArgument(path, { beans: 'unchecked' });
  const routes = routeFiles.flatMap((name) => readRoutes(readBytes(name), name, options.basePath));
  const report = coverageOf(file.document, routes, options.host);
  if (options.json) printJson(report);
  else printReport(report, file);

  const lists = { 'no-rule': report.routesWithoutRule, open: report.openRoutes, 'no-route': report.rulesWithoutRoute };
  const failing = options.failOn === 'any' ? Object.values(lists) : [lists[options.failOn]];
  exitWith([...failing, report.undecided].some((list) => list.length > 0));
}

function readBytes(name: string): Buffer {
  try {
    return readFileSync(name);
  } catch (error) {
    throw new AntgateError('unreadable_file', `cannot read the routes in ${name}: ${fileFaultOf(error)}`);
  }
}

function printReport(report: CoverageReport, file: PolicyFile): void {
  const { routes, routesWithoutRule, openRoutes, rulesWithoutRoute, undecided } = report;
  printSection(
    `Routes with no rule (unmatched: ${file.document.settings.unmatched})`,
    routesWithoutRule.map(describeGap),
  );
  printSection('Routes open to anonymous callers', openRoutes.map(describeOpening));
  printSection(
    'Rules with no route',
    rulesWithoutRoute.map(({ position }) => placeOfRule(file, position)),
  );
  printSection('Routes on which the work budget ran out', undecided.map(describeRoute));
  print(
    `${counted(routes, 'route')}: ${routesWithoutRule.length} with no rule, ${openRoutes.length} open to anonymous callers; ` +
      `${counted(rulesWithoutRoute.length, 'rule')} with no route`,
  );
}

function printSection(title: string, lines: readonly string[]): void {
  if (lines.length > 0) print(`${paint('bold', title)}\n${lines.map((line) => `  ${printable(line)}\n`).join('')}`);
}

function describeRoute({ method, path }: Pick<Route, 'method' | 'path'>): string {
  return `${method ?? 'ANY'} ${path}`;
}

function describeGap(gap: Gap): string {
  return `${describeRoute(gap)}${gap.partly ? `  in part, as ${describeRequest(gap.example)}` : ''}`;
}

function describeOpening(route: OpenRoute): string {
  const { rule, certain } = route;
  const by = rule ? `by rule ${rule.position}, ${rule.pattern}` : 'by the setting unmatched';
  return `${describeGap(route)}  (${by}${certain ? '' : '; depends on the request or a plugin'})`;
}
