import type { PossibleCause } from './types';

export const LIBRARY_CAUSES = {
  'sql-not-closed': {
    title: 'Rows, a Tx or a DB is not closed',
    explanation:
      'Open Rows and unfinished transactions each hold a connection. A Stmt or Conn is kept until it is closed, and so is each DB.',
    fix: 'Defer rows.Close, stmt.Close and tx.Rollback straight after the error check. Call sql.Open once, and share the DB.',
    wrong: `rows, err := db.QueryContext(ctx, query)
if err != nil { return err }
if rows.Next() { return rows.Scan(&id) }`,
    right: `rows, err := db.QueryContext(ctx, query)
if err != nil { return err }
defer rows.Close()
if rows.Next() { return rows.Scan(&id) }`,
  },
  'connection-not-released': {
    title: 'Connections are not returned to the pool',
    explanation:
      'Open Rows, a QueryRow with no Scan, an unfinished Tx or batch, and an acquired Conn each hold a connection. The code that holds the connections may be far from the code that waits.',
    fix: 'Defer rows.Close, tx.Rollback and conn.Release straight after the error check. pool.Stat() shows how many are held.',
    wrong: `rows, err := pool.Query(ctx, query)
if err != nil { return err }
if rows.Next() { return rows.Scan(&id) }`,
    right: `rows, err := pool.Query(ctx, query)
if err != nil { return err }
defer rows.Close()
if rows.Next() { return rows.Scan(&id) }`,
  },
  'subscription-not-closed': {
    title: 'Subscriptions are not closed',
    explanation:
      'A PubSub keeps a connection and its goroutines until Close. Neither Unsubscribe nor the end of the context frees them.',
    fix: 'Defer Close on the PubSub straight after Subscribe.',
    wrong: `sub := rdb.Subscribe(ctx, topic)
return forward(ctx, sub.Channel())`,
    right: `sub := rdb.Subscribe(ctx, topic)
defer sub.Close()
return forward(ctx, sub.Channel())`,
  },
  'label-cardinality': {
    title: 'A metric label has an unbounded number of values',
    explanation: 'Each new combination of label values makes a series, which stays until deleted.',
    fix: 'Label only with values from a small, fixed set: no ids, raw paths or error texts. Delete series that you no longer need.',
    wrong: `requests.WithLabelValues(r.URL.Path, userID).Inc()`,
    right: `requests.WithLabelValues(r.Pattern, statusClass).Inc()`,
  },
  'attribute-cardinality': {
    title: 'A metric attribute has an unbounded number of values',
    explanation:
      "With cumulative temporality, the SDK keeps a series for each set of attributes. Instrumentation may add some itself, such as a client's port.",
    fix: "Use only values from a small, fixed set. Drop other attributes with a View's AttributeFilter, and set WithCardinalityLimit.",
    wrong: `latency.Record(ctx, seconds, metric.WithAttributes(
	attribute.String("path", r.URL.Path)))`,
    right: `latency.Record(ctx, seconds, metric.WithAttributes(
	attribute.String("route", r.Pattern)))`,
  },
  'spans-kept': {
    title: 'Something still refers to the spans',
    explanation:
      "A context refers to its span and to its parent context, so a loop that starts each span from the last one's context keeps them all, ended or not. An in-memory exporter or recorder keeps them too.",
    fix: "Start each span from the loop's own context, end it, and do not store its context.",
    wrong: `for m := range messages {
	ctx, span = tracer.Start(ctx, "consume") // ctx grows
	handle(ctx, m)
	span.End()
}`,
    right: `for m := range messages {
	ctx, span := tracer.Start(ctx, "consume") // a new variable
	handle(ctx, m)
	span.End()
}`,
  },
  'provider-not-shut-down': {
    title: 'Providers are created repeatedly and not shut down',
    explanation: 'Each batch processor keeps a goroutine and a queue until Shutdown.',
    fix: 'Make one TracerProvider at start-up, and call Shutdown on any that you replace.',
    wrong: `func run(job Job) {
	tp := trace.NewTracerProvider(trace.WithBatcher(exporter))
	job.Run(tp.Tracer("jobs"))
}`,
    right: `var tp = trace.NewTracerProvider(trace.WithBatcher(exporter))

func run(job Job) {
	job.Run(tp.Tracer("jobs"))
}`,
  },
  'watch-not-stopped': {
    title: 'Watches are not stopped',
    explanation:
      'A watch keeps its request and a goroutine until it is stopped. Each running informer has one too.',
    fix: "Defer Stop straight after the error check, or use one shared informer. Close an informer's stop channel when you are done with it.",
    wrong: `w, err := pods.Watch(ctx, options)
if err != nil { return err }
return handle(<-w.ResultChan())`,
    right: `w, err := pods.Watch(ctx, options)
if err != nil { return err }
defer w.Stop()
return handle(<-w.ResultChan())`,
  },
  'informer-not-stopped': {
    title: 'Event handlers or informers are added and not removed',
    explanation: 'Each handler keeps its goroutines until it is removed or its informer stops.',
    fix: 'Add handlers once, or call RemoveEventHandler. Share one informer factory, and stop any that is short-lived.',
    wrong: `informer.AddEventHandler(handler)
return job.Wait()`,
    right: `added, err := informer.AddEventHandler(handler)
if err != nil { return err }
defer informer.RemoveEventHandler(added)
return job.Wait()`,
  },
} satisfies Record<string, PossibleCause>;
