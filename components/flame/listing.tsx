'use client';

import { useEffect, useRef, type ReactNode } from 'react';
import { CodeFrame, ColoredText } from '@/components/source/code-frame';
import code from '@/components/source/code.module.css';
import { GapNotice, useAwaitedSource } from '@/components/source/gap-notice';
import { apiUrl } from '@/components/ui/api';
import { classes } from '@/components/ui/classes';
import { Answer, Change } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import {
  listingRows,
  MIXED_BUILDS,
  type ListedFile,
  type SourceListing,
} from '@/lib/model/listing';
import { formatValue } from '@/lib/util/display';
import type { Query } from '@/lib/util/url';
import styles from './flame.module.css';

/** A function's code with its values by line, as `go tool pprof -list` prints it. */
export function FunctionListing({ query }: { query: Query }): ReactNode {
  const result = useViewApi('listing', query, false);
  useAwaitedSource(result.data?.files.map(({ gap }) => gap) ?? [], apiUrl(['views', 'listing']));
  return (
    <Answer result={result}>
      {(listing) => (
        <div className={classes('stack', styles.listing)}>
          {listing.files.length === 0 && (
            <p className="muted">This function is not in this data, or a filter hides it.</p>
          )}
          {listing.mixesBuilds && <p>{MIXED_BUILDS}</p>}
          {listing.files.map((file) => (
            <File key={file.frame.file} listing={listing} file={file} />
          ))}
        </div>
      )}
    </Answer>
  );
}

function File({ listing, file }: { listing: SourceListing; file: ListedFile }): ReactNode {
  const { service, unit, isComparison } = listing;
  const { frame, source, gap, lines } = file;
  const largest = lines.reduce((a, b) => (Math.abs(b.cum) > Math.abs(a.cum) ? b : a));
  const scroller = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // scrollIntoView would move the page too.
    const [box, row] = [
      scroller.current,
      scroller.current?.querySelector<HTMLElement>('[aria-current]'),
    ];
    if (box && row) box.scrollTop = row.offsetTop - box.clientHeight / 2;
  }, [source, largest.number]);
  const figure = (value: number): ReactNode =>
    value !== 0 && (isComparison ? <Change value={value} unit={unit} /> : formatValue(value, unit));
  return (
    <>
      {gap && <GapNotice service={service} gap={gap} />}
      <CodeFrame file={source?.file ?? frame.file} from={source?.from} scroller={scroller}>
        <thead>
          <tr>
            <th scope="col">Flat</th>
            <th scope="col">Cumulative</th>
            <th scope="col">Line</th>
            <th scope="col" className={code.text}>
              Code
            </th>
          </tr>
        </thead>
        <tbody>
          {listingRows(file).map(({ number, flat, cum, text = '', colors }) => {
            const isLargest = cum !== 0 && number === largest.number;
            return (
              <tr
                key={number}
                aria-current={isLargest || undefined}
                className={classes(isLargest ? code.site : cum !== 0 && code.marked)}
              >
                <td>{figure(flat)}</td>
                <td>{figure(cum)}</td>
                <th scope="row">{number}</th>
                <td className={code.text}>
                  <ColoredText text={text} colors={colors} />
                </td>
              </tr>
            );
          })}
        </tbody>
      </CodeFrame>
      {source?.caution && <p className="muted">{source.caution}</p>}
    </>
  );
}
