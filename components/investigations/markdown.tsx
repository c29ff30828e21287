import type { ReactNode } from 'react';
import ReactMarkdown, { type Components } from 'react-markdown';
import { withPrefix } from '@/lib/util/path-prefix';
import styles from './investigations.module.css';

// An image would be fetched from wherever its author chose, so it becomes a link.
const COMPONENTS: Components = {
  h1: 'h3',
  h2: 'h3',
  img: ({ src, alt }) => <Anchor href={String(src ?? '')}>{alt || 'image'}</Anchor>,
  a: ({ href, children }) => <Anchor href={href}>{children}</Anchor>,
  pre: ({ children }) => <pre tabIndex={0}>{children}</pre>,
};

/** An unsafe address arrives empty, and leaves plain text. */
function Anchor({ href, children }: { href?: string; children: ReactNode }): ReactNode {
  return href ? (
    <a href={withPrefix(href)} rel="noreferrer">
      {children}
    </a>
  ) : (
    children
  );
}

/** HTML in the text is shown as text. */
export function Markdown({ text }: { text: string }): ReactNode {
  if (!text.trim()) return null;
  return (
    <div className={styles.markdown}>
      <ReactMarkdown components={COMPONENTS}>{text}</ReactMarkdown>
    </div>
  );
}
