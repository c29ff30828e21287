import { CircleAlert, LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ApiResult } from './api';
import { Notice } from './badge';
import { Button, LinkButton } from './button';
import styles from './states.module.css';

export function Spinner(): ReactNode {
  return <LoaderCircle className={styles.spinner} />;
}

export function Loading({ label = 'Loading' }: { label?: string }): ReactNode {
  return (
    <div role="status" className={styles.loading}>
      <Spinner />
      {label}…
    </div>
  );
}

interface EmptyStateProps {
  title: string;
  icon?: ReactNode;
  /** What to do next. */
  children?: ReactNode;
  actions?: ReactNode;
}

export function EmptyState({ title, icon, children, actions }: EmptyStateProps): ReactNode {
  return (
    <div className={styles.state}>
      {icon && <span className={styles.icon}>{icon}</span>}
      <h2>{title}</h2>
      {children && <p className="muted wrap">{children}</p>}
      {actions && <div className={styles.actions}>{actions}</div>}
    </div>
  );
}

export function ErrorState(props: {
  error: Error & { status?: number };
  retry?: () => void;
}): ReactNode {
  const { error, retry } = props;
  const missing = error.status === 404 || error.status === 410;
  return (
    <div role="alert">
      <EmptyState
        icon={<CircleAlert />}
        title={missing ? 'Not found' : 'This could not be shown'}
        actions={
          missing ? (
            <LinkButton href="/">Go to services</LinkButton>
          ) : (
            retry && <Button onClick={retry}>Try again</Button>
          )
        }
      >
        {error.message}
      </EmptyState>
    </div>
  );
}

/** The failure of a `useAction`, if it has one. */
export function ErrorNotice({ error }: { error: Error | null | undefined }): ReactNode {
  return error && <Notice tone="danger">{error.message}</Notice>;
}

/** Draws a request's data once it is there. If a later request fails, the data stays, with a notice. */
export function Loaded<T>(props: {
  result: ApiResult<T>;
  label?: string;
  children: (data: T) => ReactNode;
}): ReactNode {
  const { data, error, mutate } = props.result;
  if (data === undefined) {
    if (!error) return <Loading label={props.label} />;
    return <ErrorState error={error} retry={() => void mutate()} />;
  }
  return (
    <>
      {error && <Notice tone="danger">{error.message} The data below may be out of date.</Notice>}
      {props.children(data)}
    </>
  );
}
