import type { PossibleCause } from './types';

/** Causes that lie in whoever starts a goroutine, and not at the line where it waits. */
export const LIFETIME_CAUSES = {
  'not-stopped': {
    title: 'The code that starts these goroutines does not stop them',
    explanation:
      'Most goroutines can be stopped with a context, a stop channel or a flag. If these can, the bug is in the code that should stop them.',
    fix: 'Call cancel, Close or Stop on every return path. A function that starts goroutines for its own use should give them a derived context, and cancel it when it returns.',
    wrong: `for _, source := range sources {
	go watch(ctx, source, changed) // ctx outlives this call
}
return <-changed`,
    right: `ctx, cancel := context.WithCancel(ctx)
defer cancel() // ends the other watchers
for _, source := range sources {
	go watch(ctx, source, changed)
}
return <-changed`,
  },
  'endless-loop': {
    title: 'A timer or sleep loop has no exit',
    explanation:
      "A loop around time.Sleep, time.Tick or a ticker ends only if it returns. A ticker's channel cannot be closed, and Stop does not close it.",
    fix: 'Select on both a time.NewTicker and ctx.Done(), and return when the context ends. Cancel the context when the work is done.',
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
  'context-not-cancelled': {
    title: 'A derived context is not cancelled',
    explanation:
      'A derived context stays attached to its parent, with its timer and any goroutine that waits on it, until it is cancelled or expires.',
    fix: 'Call cancel on every path. go vet finds most cases.',
    wrong: `ctx, _ := context.WithCancel(serverCtx)
return call(ctx)`,
    right: `ctx, cancel := context.WithCancel(serverCtx)
defer cancel()
return call(ctx)`,
  },
  'call-without-deadline': {
    title: 'The call is given a context that never ends',
    explanation: 'A library waits for as long as its caller allows, which by default is for ever.',
    fix: 'Pass a context with a timeout, or cancel the context when the work is done.',
    wrong: `err := limiter.Wait(context.Background())`,
    right: `ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
defer cancel()
err := limiter.Wait(ctx)`,
  },
  'unbounded-spawn': {
    title: 'Work arrives faster than it is done',
    explanation:
      'If each job gets its own goroutine, goroutines pile up whenever there is a backlog.',
    fix: 'Limit how many goroutines run at once. Wait for a free slot before the go statement, so that the producer slows down.',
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
  'client-not-closed': {
    title: 'Clients are created repeatedly and not closed',
    explanation: 'A client, pool or connection keeps its goroutines and sockets until Close.',
    fix: 'Create one client and share it. If it must be short-lived, defer Close straight after the error check.',
    wrong: `func handle(req *Request) error {
	client, err := connect(address)
	if err != nil { return err }
	return send(client, req)
}`,
    right: `// s.client is made once, and closed at shutdown.
func (s *Server) handle(req *Request) error {
	return send(s.client, req)
}`,
  },
  'command-not-waited': {
    title: 'Commands are started and not waited for',
    explanation:
      'Until Wait is called, a command that has exited stays as a zombie process, and keeps its pipes and the goroutine that watches its context. ps shows whether they have exited.',
    fix: 'Call Wait after each Start that succeeds, even after Kill, or use Run. Give a command that may hang a context with a timeout.',
    wrong: `cmd := exec.CommandContext(ctx, "notify")
return cmd.Start()`,
    right: `cmd := exec.CommandContext(ctx, "notify")
if err := cmd.Start(); err != nil { return err }
go cmd.Wait()
return nil`,
  },
} satisfies Record<string, PossibleCause>;
