import type { PossibleCause } from './types';

export const TIMER_CAUSES = {
  'timer-pileup': {
    title: 'Timers with long delays are created faster than they fire',
    explanation:
      'time.After in a loop creates a new timer in each iteration, and you cannot stop those timers.',
    fix: 'Reuse one timer in a loop, and stop every timer that you no longer need.',
    wrong: `for {
	select {
	case m := <-messages:
		handle(m)
	case <-time.After(time.Hour): // a new timer each turn
		return
	}
}`,
    right: `idle := time.NewTimer(time.Hour)
defer idle.Stop()
for {
	select {
	case m := <-messages:
		handle(m)
		if !idle.Stop() { <-idle.C }
		idle.Reset(time.Hour)
	case <-idle.C:
		return
	}
}`,
  },
  'ticker-not-stopped': {
    title: 'Tickers are not stopped',
    explanation: "Check that the ticker's owner is closed, and that its Close stops the ticker.",
    fix: 'Call Stop on each ticker when you no longer need it. A ticker from time.Tick cannot be stopped, so use time.NewTicker instead.',
    wrong: `c.ticker = time.NewTicker(time.Minute)

func (c *Cache) Close() { close(c.done) }`,
    right: `c.ticker = time.NewTicker(time.Minute)

func (c *Cache) Close() {
	c.ticker.Stop()
	close(c.done)
}`,
  },
  'afterfunc-not-stopped': {
    title: 'AfterFunc timers are not stopped',
    explanation:
      'A timer that has a long delay, or that resets itself, stays in memory after its work is done.',
    fix: 'Keep the timer that AfterFunc returns, and stop it when its work is done.',
    wrong: `time.AfterFunc(24*time.Hour, session.expire)
serve(session)`,
    right: `t := time.AfterFunc(24*time.Hour, session.expire)
defer t.Stop()
serve(session)`,
  },
  'old-timer-rules': {
    title: 'The program runs under the timer rules of Go 1.22',
    explanation:
      "This applies if the main module's go.mod names a version before 1.23, or GODEBUG has asynctimerchan=1. go version -m BINARY shows a setting that was built in.",
    fix: 'Raise the go line of go.mod to 1.23 or later, and take asynctimerchan out of GODEBUG.',
    wrong: `// go.mod
go 1.22`,
    right: `// go.mod
go 1.23`,
  },
  'timer-still-referenced': {
    title: 'Something still refers to the timers',
    explanation:
      'The object that owns each timer may still be in memory, or a goroutine may be waiting on the timer.',
    fix: 'Find what refers to the object that owns the timer, and remove that reference when the object is no longer needed.',
  },
} satisfies Record<string, PossibleCause>;
