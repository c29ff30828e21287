import type { PossibleCause } from './types';

export const CHANNEL_CAUSES = {
  'blocked-send': {
    title: 'The receiver has stopped receiving',
    explanation:
      'A receiver that times out, or returns after the first result, leaves each later sender waiting.',
    fix: 'Give the channel a buffer large enough for every send, or send in a select that also watches a context.',
    wrong: `ch := make(chan Result)
go func() { ch <- fetch() }()
select {
case r := <-ch:
	use(r)
case <-ctx.Done(): // the sender now waits for ever
}`,
    right: `ch := make(chan Result, 1) // the send cannot block
go func() { ch <- fetch() }()
select {
case r := <-ch:
	use(r)
case <-ctx.Done():
}`,
  },
  'blocked-receive': {
    title: 'The sender has stopped sending',
    explanation:
      'If another goroutine feeds the channel, that goroutine may have returned without sending or closing the channel.',
    fix: 'If the channel is yours, have its sender send or close on every path. Or receive in a select that also watches a context.',
    wrong: `go func() {
	for job := range jobs { run(job) }
}()
for _, job := range batch { jobs <- job }`,
    right: `go func() {
	for job := range jobs { run(job) }
}()
defer close(jobs) // ends the range
for _, job := range batch { jobs <- job }`,
  },
  'nil-channel': {
    title: 'The channel is nil',
    explanation: 'A send or receive on a nil channel blocks for ever. Nothing can wake it.',
    fix: 'Create the channel with make before you use it. Note that context.Background().Done() is nil too.',
    isProved: true,
    wrong: `w := &Worker{} // w.done is nil
go func() { <-w.done }()`,
    right: `w := &Worker{done: make(chan struct{})}
go func() { <-w.done }()
defer close(w.done)`,
  },
  'select-no-exit': {
    title: 'The select has no case that ends it',
    explanation: 'This applies only if no case returns on a context or a stop channel.',
    fix: 'Add a case that returns on ctx.Done() or a stop channel, and cancel or close it when the work is done.',
    wrong: `for {
	select {
	case m := <-messages:
		handle(m)
	case err := <-failures:
		report(err)
	}
}`,
    right: `for {
	select {
	case m := <-messages:
		handle(m)
	case err := <-failures:
		report(err)
	case <-ctx.Done():
		return
	}
}`,
  },
  'pipe-not-closed': {
    title: 'The other end of the pipe was dropped',
    explanation: 'A read or write on a pipe waits until the other end writes, reads or is closed.',
    fix: 'Close both ends on every path, with CloseWithError where one side fails.',
    wrong: `r, w := io.Pipe()
go func() { w.CloseWithError(encode(w)) }()
return upload(r) // may stop reading early`,
    right: `r, w := io.Pipe()
defer r.Close() // fails the write, if any is left
go func() { w.CloseWithError(encode(w)) }()
return upload(r)`,
  },
} satisfies Record<string, PossibleCause>;
