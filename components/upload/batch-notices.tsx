'use client';

import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Input } from '@/components/ui/fields';
import { plural } from '@/lib/util/display';
import type { UploadBatch, UploadEntry } from './batch';
import { spaceEvenly } from './correct';
import { copiedSeries } from './undated';
import styles from './upload.module.css';

function SpacingForm({ series }: { series: UploadEntry[][] }): ReactNode {
  return (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        spaceEvenly(series, 1000 * Number(new FormData(event.currentTarget).get('seconds')));
      }}
    >
      <span>
        {plural(series.flat().length, 'file')} have no timestamp and were saved at the same moment,
        so their order and any rate are unreliable.
      </span>
      <label className="row">
        Seconds between captures
        <Input
          name="seconds"
          type="number"
          required
          min={1}
          max={604_800}
          defaultValue={60}
          className={styles.seconds}
        />
      </label>
      <Button type="submit">Space them in order of name</Button>
    </form>
  );
}

/** What would make the verdict mislead if it went unnoticed. */
export function BatchNotices({ batch }: { batch: UploadBatch }): ReactNode {
  const series = copiedSeries(batch.entries);
  return (
    <>
      {batch.error && <Notice tone="danger">{batch.error}</Notice>}
      {!batch.activity && batch.isSuggested && batch.service && !batch.isNewService && (
        <Notice tone="accent">
          These files joined the existing service {batch.service}, and are analyzed together with
          its other snapshots from the same time. If they are from another program or instance,
          change the service or instance below.
        </Notice>
      )}
      {!batch.activity && series.length > 0 && (
        <Notice tone="warning">
          <SpacingForm series={series} />
        </Notice>
      )}
    </>
  );
}
