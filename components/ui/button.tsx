import Link from 'next/link';
import type { ComponentProps, ReactNode } from 'react';
import { withPrefix } from '@/lib/util/path-prefix';
import styles from './button.module.css';
import { classes } from './classes';

export interface ButtonLook {
  variant?: 'default' | 'primary' | 'danger' | 'ghost';
  small?: boolean;
  icon?: ReactNode;
  className?: string;
}

export function buttonClass({ variant = 'default', small, className }: ButtonLook): string {
  return classes(styles.button, styles[variant], small && styles.small, className);
}

type ButtonProps = ButtonLook & ComponentProps<'button'>;

export function Button(props: ButtonProps): ReactNode {
  const { variant, small, icon, className, children, ...rest } = props;
  return (
    <button type="button" className={buttonClass({ variant, small, className })} {...rest}>
      {icon}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { label: string }): ReactNode {
  return (
    <Button
      variant="ghost"
      aria-label={label}
      title={label}
      {...rest}
      className={classes(styles.square, rest.className)}
    />
  );
}

/** With `download`, the browser saves the reply and stays on the page. */
export function LinkButton(props: ButtonLook & ComponentProps<'a'> & { href: string }): ReactNode {
  const { variant, small, icon, className, children, ...rest } = props;
  const anchor = { className: buttonClass({ variant, small, className }), ...rest };
  const content = (
    <>
      {icon}
      {children}
    </>
  );
  return rest.download ? (
    <a {...anchor} href={withPrefix(rest.href)}>
      {content}
    </a>
  ) : (
    <Link prefetch={false} {...anchor}>
      {content}
    </Link>
  );
}
