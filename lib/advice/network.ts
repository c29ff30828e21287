import type { PossibleCause } from './types';

export const NETWORK_CAUSES = {
  'io-no-deadline': {
    title: 'The peer is silent, and there is no deadline',
    explanation:
      'Without a deadline, a read or write waits for as long as the peer stays connected.',
    fix: "Set a deadline on the connection, a timeout on the request's context, or a Timeout on the http.Client.",
    wrong: `n, err := conn.Read(buf)`,
    right: `defer conn.Close()
conn.SetReadDeadline(time.Now().Add(30 * time.Second))
n, err := conn.Read(buf)`,
  },
  'call-never-returns': {
    title: 'A system call or C function does not return',
    explanation: 'Go cannot interrupt these calls, and each waiting call holds an OS thread.',
    fix: "Find what the call waits for, such as a child process, a lock or a disk. Use the callee's own timeout, and limit the calls in flight.",
  },
  'body-not-closed': {
    title: 'Response bodies are not closed',
    explanation:
      'Until a body is read to its end or closed, it keeps its connection or HTTP/2 stream, with their goroutines and buffers.',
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
    title: 'A new Transport is made for each request',
    explanation:
      'Each Transport has its own pool. A Transport that is no longer used keeps its idle connections open, and their goroutines.',
    fix: 'Share one client. If a Transport must be short-lived, call CloseIdleConnections or set its IdleConnTimeout.',
    wrong: `func get(url string) (*http.Response, error) {
	client := &http.Client{Transport: &http.Transport{}}
	return client.Get(url)
}`,
    right: `var client = &http.Client{Timeout: 30 * time.Second}

func get(url string) (*http.Response, error) {
	return client.Get(url)
}`,
  },
  'idle-connections': {
    title: 'Clients keep connections that they no longer use',
    explanation:
      'A client that makes a connection for each call and never closes it causes a leak in the server too. By default a Go server never closes an idle connection.',
    fix: "Find the client by its address (ss -tn), and have it share one connection. To protect the server, set http.Server's IdleTimeout and ReadHeaderTimeout, or gRPC's keepalive MaxConnectionIdle.",
    wrong: `web := &http.Server{Handler: mux}
rpc := grpc.NewServer()`,
    right: `web := &http.Server{Handler: mux, IdleTimeout: 2 * time.Minute}
rpc := grpc.NewServer(grpc.KeepaliveParams(
	keepalive.ServerParameters{MaxConnectionIdle: 2 * time.Minute}))`,
  },
  'stream-not-ended': {
    title: 'Streams are neither cancelled nor read to their end',
    explanation:
      'gRPC frees a client stream only when its context ends, Recv returns an error such as io.EOF, or the ClientConn closes. CloseSend is not enough.',
    fix: 'Give each stream a context of its own, and cancel it when you are done with the stream.',
    wrong: `stream, err := client.Watch(serverCtx, req)
if err != nil { return nil, err }
return stream.Recv()`,
    right: `ctx, cancel := context.WithCancel(serverCtx)
defer cancel() // frees the stream
stream, err := client.Watch(ctx, req)
if err != nil { return nil, err }
return stream.Recv()`,
  },
  'call-not-cancelled': {
    title: "The call's context never ends",
    explanation:
      'A gRPC call has no deadline by default. It waits until the server answers or its context ends.',
    fix: "Give each call a timeout. Cancel a stream's context when you no longer need the stream.",
    wrong: `stream, err := client.Watch(context.Background(), req)
if err != nil { return err }
go forward(stream, session)
return session.Wait()`,
    right: `ctx, cancel := context.WithCancel(ctx)
defer cancel() // makes Recv return
stream, err := client.Watch(ctx, req)
if err != nil { return err }
go forward(stream, session)
return session.Wait()`,
  },
  'streams-left-open': {
    title: 'Clients open streams and do not end them',
    explanation:
      "A handler's Recv waits until the client sends, cancels or hangs up, so the bug may well be in a client.",
    fix: "Have clients cancel each stream's context when they are done. To protect the server, set MaxConcurrentStreams, and keepalive's MaxConnectionAge with its grace period.",
    wrong: `// In the client:
stream, err := client.Watch(context.Background())`,
    right: `// In the client:
ctx, cancel := context.WithCancel(ctx)
defer cancel()
stream, err := client.Watch(ctx)`,
  },
} satisfies Record<string, PossibleCause>;
