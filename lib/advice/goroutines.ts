import type { Advice } from './types';

export const GOROUTINE_ADVICE = {
  'blocked-send': {
    title: 'Blocked send: the result was abandoned',
    explanation:
      'The goroutine sends on a channel that nobody reads any more, usually because the receiver timed out or returned after the first result.',
    fix: 'Give the channel room for every send, or send in a select that also watches the context.',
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
    title: 'Blocked receive or range',
    explanation: 'The goroutine receives from a channel that nobody will send on or close.',
    fix: 'Have the sender close the channel on every path, or receive in a select that also watches the context.',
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
    title: 'Operation on a nil channel',
    explanation: 'A send or receive on a nil channel blocks for ever. Nothing can wake it.',
    fix: 'Make the channel before use. Note that context.Background().Done() is nil too.',
    wrong: `w := &Worker{} // w.done is nil
go func() { <-w.done }()`,
    right: `w := &Worker{done: make(chan struct{})}
go func() { <-w.done }()
defer close(w.done)`,
  },
  'select-no-exit': {
    title: 'Select with no way out',
    explanation: 'No case of this select ends the goroutine once its owner has gone.',
    fix: 'Add a case for cancellation that returns, and check that the owner does cancel.',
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
  'endless-loop': {
    title: 'Endless sleep or ticker loop',
    explanation:
      'The goroutine wakes, works and waits again, with no exit. Stopping a ticker does not close its channel, so a range over it never ends.',
    fix: 'Wait in a select on the ticker and a context, and return when the context ends.',
    wrong: `go func() {
	for range time.Tick(time.Second) { ping(conn) }
}()`,
    right: `go func() {
	t := time.NewTicker(time.Second)
	defer t.Stop()
	for {
		select {
		case <-t.C:
			ping(conn)
		case <-ctx.Done():
			return
		}
	}
}()`,
  },
  'waitgroup-never-done': {
    title: 'WaitGroup that never reaches zero',
    explanation: 'Add was called more often than Done, or a goroutine that it counts is stuck.',
    fix: 'Defer Done as the first statement of each goroutine, or use WaitGroup.Go (Go 1.25).',
    wrong: `wg.Add(1)
go func() {
	if err := work(); err != nil { return }
	wg.Done()
}()
wg.Wait()`,
    right: `wg.Add(1)
go func() {
	defer wg.Done()
	if err := work(); err != nil { return }
}()
wg.Wait()`,
  },
  'mutex-never-unlocked': {
    title: 'Mutex that is never released',
    explanation:
      'These goroutines queue for a lock. Its holder returned without unlocking, or is itself blocked.',
    fix: 'Defer Unlock straight after Lock, and do not block while holding the lock.',
    wrong: `mu.Lock()
if closed { return ErrClosed } // still locked
mu.Unlock()`,
    right: `mu.Lock()
defer mu.Unlock()
if closed { return ErrClosed }`,
  },
  'cond-never-signalled': {
    title: 'Cond that is never signalled',
    explanation: 'The goroutine waits on a sync.Cond that nobody will signal again.',
    fix: 'Make shutdown part of the condition, and Broadcast when it changes.',
    wrong: `for len(q.items) == 0 { q.cond.Wait() }

func (q *Queue) Close() { q.closed = true }`,
    right: `for len(q.items) == 0 && !q.closed { q.cond.Wait() }

func (q *Queue) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.cond.Broadcast()
}`,
  },
  'io-no-deadline': {
    title: 'I/O with no deadline',
    explanation: 'The goroutine waits for a peer that has gone silent, and nothing times it out.',
    fix: "Set a deadline on the connection, a Timeout on the http.Client, or the http.Server's ReadTimeout and IdleTimeout.",
    wrong: `n, err := conn.Read(buf)`,
    right: `defer conn.Close()
conn.SetReadDeadline(time.Now().Add(30 * time.Second))
n, err := conn.Read(buf)`,
  },
  'body-not-closed': {
    title: 'HTTP response body not closed',
    explanation:
      'Until a body is read to its end or closed, its connection keeps a socket, buffers, a read loop and a write loop.',
    fix: 'Close the body on every path after the error check, for bad statuses too.',
    wrong: `resp, err := client.Do(req)
if err != nil { return err }
if resp.StatusCode != 200 { return errStatus }`,
    right: `resp, err := client.Do(req)
if err != nil { return err }
defer resp.Body.Close()
if resp.StatusCode != 200 { return errStatus }`,
  },
  'transport-per-request': {
    title: 'A new http.Transport for each request',
    explanation:
      'Each Transport has its own pool. One that is dropped keeps its idle connections open, with two goroutines each.',
    fix: 'Share one client. If a Transport must be short-lived, call CloseIdleConnections.',
    wrong: `func get(url string) (*http.Response, error) {
	client := &http.Client{Transport: &http.Transport{}}
	return client.Get(url)
}`,
    right: `var client = &http.Client{Timeout: 30 * time.Second}

func get(url string) (*http.Response, error) {
	return client.Get(url)
}`,
  },
  'sql-not-closed': {
    title: 'sql.Rows, Tx or DB not closed',
    explanation:
      'Open Rows and unfinished transactions each hold a connection, and a goroutine that watches their context. Each open DB has a goroutine too.',
    fix: 'Defer rows.Close and tx.Rollback straight after the error check. Open one DB and share it.',
    wrong: `rows, err := db.QueryContext(ctx, query)
if err != nil { return err }
if rows.Next() { return rows.Scan(&id) }`,
    right: `rows, err := db.QueryContext(ctx, query)
if err != nil { return err }
defer rows.Close()
if rows.Next() { return rows.Scan(&id) }`,
  },
  'context-not-cancelled': {
    title: 'Context never cancelled',
    explanation:
      'A derived context stays attached to its parent, with its timer and any goroutine that waits on it, until it is cancelled.',
    fix: 'Call cancel on every path. go vet finds most cases.',
    wrong: `ctx, _ := context.WithCancel(serverCtx)
return call(ctx)`,
    right: `ctx, cancel := context.WithCancel(serverCtx)
defer cancel()
return call(ctx)`,
  },
  'unbounded-spawn': {
    title: 'Unbounded spawning',
    explanation: 'A goroutine is started for each piece of work, faster than the work gets done.',
    fix: 'Limit the number in flight before starting each one, so that the producer slows down.',
    wrong: `for job := range jobs {
	go process(job)
}`,
    right: `slots := make(chan struct{}, 64)
for job := range jobs {
	slots <- struct{}{}
	go func(job Job) {
		defer func() { <-slots }()
		process(job)
	}(job)
}`,
  },
} satisfies Record<string, Advice>;
