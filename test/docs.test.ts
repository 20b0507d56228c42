import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createProgram } from '../src/cli/program.ts';
import { ROOT } from './support/antgate.ts';

const INDEX = 'docs/README.md';
const MANUAL = readdirSync(join(ROOT, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));
const PAGES = ['README.md', 'CONTRIBUTING.md', ...MANUAL];

const proseOf = (page) => readFileSync(join(ROOT, page), 'utf8').replace(/^```[\s\S]*?^```/gm, '');

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function resolves(link, page) {
  const [path, anchor] = link.split('#');
  const target = path === '' ? page : join(dirname(page), path);
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

const linksOf = (page) =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)]+)\)/g),
  ].map(([, link]) => link);

test.each(PAGES)('every relative link and anchor in %s resolves', (page) => {
  expect(linksOf(page).filter((link) => !resolves(link, page))).toEqual([]);
});

const pagesLinkedFrom = (page) => linksOf(page).map((link) => join(dirname(page), link.split('#')[0]));

test('the README links to the index, and the index to every page', () => {
  expect(pagesLinkedFrom('README.md')).toContain(INDEX);
  const linked = pagesLinkedFrom(INDEX);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual(['README.md', INDEX]);
});

test("the configuration page's table has the flags of serve, and no others", () => {
  const serve = createProgram().commands.find((command) => command.name() === 'serve');
  const firstCells = proseOf('docs/reference/configuration.md')
    .match(/^\| `--.*?` \|/gm)
    .join();
  expect(firstCells.match(/--[a-z-]+/g).sort()).toEqual(serve.options.map(({ long }) => long).sort());
});

test('the architecture page and the linter list the folders of src/, in one order', () => {
  const listed = [...proseOf('docs/architecture.md').matchAll(/^\| `([a-z]+)` \|/gm)].map(([, folder]) => folder);
  expect(listed.toSorted()).toEqual(readdirSync(join(ROOT, 'src')).sort());
  expect(readFileSync(join(ROOT, 'layers.grit'), 'utf8')).toContain(`\`${listed.join(' ')}\``);
});
