import { AntgateError } from '../../base/errors.ts';
import { runPolicyTests } from '../../decision/policy-tests.ts';
import { compilePolicy } from '../../policy/policy.ts';
import { loadPlugin } from '../input/load-plugin.ts';
import { readPolicyArgument } from '../input/read-policy-argument.ts';
import { formatFailedTest } from '../output/format-failed-test.ts';
import { counted, exitWith } from '../output/report.ts';
import { print, printJson } from '../output/terminal.ts';

interface TestCommandOptions {
  readonly json?: boolean;
  readonly plugin?: string;
}

export async function runTest(path: string, options: TestCommandOptions): Promise<void> {
  const beans = await loadPlugin(options.plugin);
  const file = readPolicyArgument(path, { beans });
  const { document } = file;
  // Passing with nothing to check would hide a section that was lost in a merge.
  if (document.tests.length === 0) {
    throw new AntgateError('no_tests', `${path} has no tests; add one as "tests: [{ uri: /admin, expect: deny }]"`);
  }
  const results = await runPolicyTests(compilePolicy(document, { beans }), document);
  const failures = results.filter(({ passed }) => !passed);
  const passed = results.length - failures.length;

  if (options.json) {
    const tests = results.map(({ index, ...result }) => ({ line: file.lineOf(['tests', index]), ...result }));
    printJson({ passed, failed: failures.length, tests });
  } else {
    for (const failure of failures) print(`${formatFailedTest(file, failure)}\n`);
    print(`${counted(passed, 'test')} passed${failures.length > 0 ? `, ${failures.length} failed` : ''}`);
  }
  exitWith(failures.length > 0);
}
