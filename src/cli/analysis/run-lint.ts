import type { RulePage } from '../../admin/rules/schemas.ts';
import { type Finding, SEVERITIES, type Severity } from '../../analysis/lint/finding.ts';
import { type LintReport, lintPolicy } from '../../analysis/lint.ts';
import { outlineOfPlugin } from '../../analysis/plugin-outline.ts';
import type { PolicyFile } from '../../policy/file/read-policy-file.ts';
import { readPolicyArgument } from '../input/read-policy-argument.ts';
import { counted, exitWith } from '../output/report.ts';
import { paint, print, printable, printJson } from '../output/terminal.ts';
import { serverOf, type TargetOptions } from '../target/target-options.ts';
import { optionalBeans, readLiveDocument, refuseDatabase } from './policy-inputs.ts';

interface LintCommandOptions extends TargetOptions {
  readonly json?: boolean;
  readonly format?: 'text' | 'json' | 'github';
  readonly failOn: Severity;
  readonly plugin?: string;
}

interface PlacedFinding extends Finding {
  readonly file?: string;
  readonly line?: number | undefined;
}

interface Linted {
  readonly findings: readonly PlacedFinding[];
  readonly rules: number;
}

const COLOURS = { error: 'red', warning: 'yellow', info: 'dim' } as const;

export async function runLint(path: string | undefined, options: LintCommandOptions): Promise<void> {
  if (path !== undefined) refuseDatabase(options, 'a file');
  const server = path === undefined ? serverOf(options) : undefined;
  const { findings, rules } = await (server === undefined ? lintHere(path, options) : lintOnServer(server, options));

  if (options.json || options.format === 'json') printJson({ findings });
  else {
    for (const finding of findings) print(options.format === 'github' ? annotationOf(finding) : textOf(finding));
    print(summaryOf(findings, rules));
  }
  exitWith(findings.some(({ severity }) => SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(options.failOn)));
}

async function lintHere(path: string | undefined, options: LintCommandOptions): Promise<Linted> {
  const beans = await optionalBeans(options.plugin);
  const file = path === undefined ? null : readPolicyArgument(path, { keepBrokenRules: true });
  const document = file?.document ?? (await readLiveDocument(options, 'a policy file'));
  const { findings } = lintPolicy(document, { plugin: beans && outlineOfPlugin(beans) });
  return { findings: file ? placedIn(file, findings) : findings, rules: document.rules.length };
}

async function lintOnServer(server: string, options: TargetOptions): Promise<Linted> {
  const { withServer } = await import('../target/with-server.ts');
  return withServer(server, options, async (api) => ({
    findings: (await api.call<LintReport>('GET', '/lint')).findings,
    rules: (await api.call<RulePage>('GET', '/rules', { query: { limit: 1 } })).total,
  }));
}

function placedIn({ name, document, lineOf }: PolicyFile, findings: readonly Finding[]): PlacedFinding[] {
  const userIndexes = new Map(document.users.map(({ username }, index) => [username, index]));
  return findings.map((finding) => {
    const { position, user = '' } = finding;
    const place = position === undefined ? ['users', userIndexes.get(user) ?? 0, 'password'] : ['rules', position - 1];
    return { ...finding, file: name, line: lineOf(place) };
  });
}

function textOf({ file, line = 1, severity, code, message, fix }: PlacedFinding): string {
  const place = file === undefined ? '' : `${printable(file)}:${line}: `;
  const verdict = `${paint(COLOURS[severity], severity)}: ${printable(message)} ${paint('dim', `[${code}]`)}`;
  return `${paint('bold', place)}${verdict}\n  ${paint('dim', 'fix:')} ${printable(fix)}\n`;
}

/** A workflow command of GitHub Actions, which has its own escapes. */
function annotationOf({ file, line = 1, severity, code, message, fix }: PlacedFinding): string {
  const escaped = (text: string, special: RegExp): string => printable(text).replace(special, encodeURIComponent);
  const place = file === undefined ? '' : `file=${escaped(file, /[%:,]/g)},line=${line},`;
  const body = `${escaped(message, /%/g)}%0AFix: ${escaped(fix, /%/g)}`;
  return `::${severity === 'info' ? 'notice' : severity} ${place}title=${code}::${body}`;
}

function summaryOf(findings: readonly Finding[], rules: number): string {
  const counts = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? counted(count, severity, severity === 'info' ? severity : undefined) : [];
  });
  return `${counts.join(', ') || 'no findings'} in a policy of ${counted(rules, 'rule')}`;
}
