import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createElement } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import Markdown from 'react-markdown';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/needs';

const MANUAL = readdirSync(join(projectRoot, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', ...MANUAL, 'test/leaklab/README.md', 'test/fixtures/traces/README.md'];

interface Outline {
  links: string[];
  anchors: string[];
}

/** Rendering first leaves out code, where a comment looks like a heading. */
function outlineOf(markdown: string): Outline {
  const html = renderToStaticMarkup(createElement(Markdown, null, markdown));
  const captured = (pattern: RegExp) => [...html.matchAll(pattern)].map(([, text]) => text);
  return {
    links: captured(/<(?:a href|img src)="([^"]*)"/g).filter((link) => !/^\w+:/.test(link)),
    anchors: captured(/<h\d>(.*?)<\/h\d>/g).map(anchorOf),
  };
}

/** As GitHub makes it: lower case, no punctuation, and a hyphen for each space. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/<[^>]*>|&[^;]*;|[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

const outlines = new Map(
  PAGES.map((page) => [page, outlineOf(readFileSync(join(projectRoot, page), 'utf8'))]),
);

function resolves(page: string, link: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  if (!anchor) return existsSync(join(projectRoot, target));
  return outlines.get(target)?.anchors.includes(anchor) ?? false;
}

it('finds links, images and headings, but none in code', () => {
  const page = "## The alert's `key`\n\n[a](a.md#b) ![c](c.png)\n\n```sh\n# no [d](d.md)\n```";
  expect(outlineOf(page)).toEqual({ links: ['a.md#b', 'c.png'], anchors: ['the-alerts-key'] });
  expect(resolves('README.md', 'docs/missing.md')).toBe(false);
  expect(resolves('README.md', 'docs/alerts.md#missing')).toBe(false);
});

it.each(PAGES)('resolves every relative link and anchor in %s', (page) => {
  expect(outlines.get(page)!.links.filter((link) => !resolves(page, link))).toEqual([]);
});

it('links to every page of the manual from the README', () => {
  const linked = outlines.get('README.md')!.links.map((link) => link.split('#')[0]);
  expect(MANUAL.filter((page) => !linked.includes(page))).toEqual([]);
});
