import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { AntgateError, fileFaultOf } from '../../base/errors.ts';
import type { Beans } from '../../policy/plugin.ts';

/** With no file there are no beans. */
export async function loadPlugin(file: string | undefined): Promise<Beans> {
  if (!file) return new Map();
  let exports: Record<string, unknown>;
  try {
    // For a file that is not there, import() would blame the module that asked for it.
    readFileSync(file);
    exports = await import(pathToFileURL(resolve(file)).href);
  } catch (error) {
    throw new AntgateError('bad_plugin', `cannot load the plugin ${file}: ${fileFaultOf(error)}`);
  }
  const beans = new Map<string, object>();
  for (const [name, value] of Object.entries(exports)) {
    if (name !== 'default' && typeof value === 'object' && value !== null) beans.set(name, value);
  }
  if (beans.size === 0) {
    throw new AntgateError(
      'bad_plugin',
      `the plugin ${file} has no beans; export each as a named object, as in: export const orders = { owns() {} }`,
    );
  }
  return beans;
}
