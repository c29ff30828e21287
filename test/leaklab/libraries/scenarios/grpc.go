package scenarios

import (
	"context"
	"net"

	"golang.org/x/net/http2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/types/known/emptypb"

	"leaklab/lab"
	"leaklab/libraries/peers"
)

const (
	grpcPackage = "google.golang.org/grpc"
	feedMethod  = "/lab.Feed/Watch"
)

var streaming = &grpc.StreamDesc{ServerStreams: true, ClientStreams: true}

func init() {
	lab.Register(lab.Scenario{
		Name:  "grpc-client-connection",
		About: "Each call makes a ClientConn and does not close it.",
		Leak:  lab.Leaks(lab.Goroutine, "client-not-closed", grpcPackage, here+"probeBackend"),
		Start: func(env *lab.Env) func() {
			address := peers.HTTP2(0, false)
			return env.Each(4, func() { probeBackend(address, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "grpc-client-stream",
		About: "A stream is dropped after its first message, neither cancelled nor read to its end.",
		Leak:  lab.Leaks(lab.Goroutine, "stream-not-ended", grpcPackage, here+"firstUpdate"),
		Start: func(env *lab.Env) func() {
			connection := dialGRPC(serveGRPC(func(_ any, stream grpc.ServerStream) error {
				return stream.SendMsg(&emptypb.Empty{})
			}))
			return env.Each(700, func() { firstUpdate(connection, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "grpc-client-receive",
		About: "A reader waits on a quiet stream, whose context outlives the session that it is for.",
		Leak:  lab.Leaks(lab.Goroutine, "call-not-cancelled", here+"followFeed"),
		Start: func(env *lab.Env) func() {
			connection := dialGRPC(peers.HTTP2(-1, false))
			return env.Each(3, func() { openSession(connection, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "grpc-server-connection",
		About: "Clients connect to a gRPC server and never hang up.",
		Leak:  lab.Leaks(lab.Goroutine, "idle-connections", grpcPackage),
		Start: func(env *lab.Env) func() {
			address := serveGRPC(readUpdates)
			return env.Each(4, func() {
				connection, _ := peers.DialHTTP2(address)
				leave(connection, env.Fixed)
			})
		},
	}, lab.Scenario{
		Name:  "grpc-server-stream",
		About: "A client opens streams to a gRPC server and never ends them.",
		Leak:  lab.Leaks(lab.Goroutine, "streams-left-open", here+"readUpdates"),
		Start: func(env *lab.Env) func() {
			_, framer := peers.DialHTTP2(serveGRPC(readUpdates))
			stream := uint32(1)
			return env.Each(5, func() {
				peers.OpenStream(framer, stream, feedMethod)
				if env.Fixed {
					lab.Must(framer.WriteRSTStream(stream, http2.ErrCodeCancel))
				}
				stream += 2
			})
		},
	})
}

func serveGRPC(handler grpc.StreamHandler) string {
	listener := peers.Listen()
	go grpc.NewServer(grpc.UnknownServiceHandler(handler)).Serve(listener)
	return listener.Addr().String()
}

func dialGRPC(address string) *grpc.ClientConn {
	return must(grpc.NewClient("passthrough:///"+address,
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy()))
}

// leave is a client that has finished with its connection.
func leave(connection net.Conn, hangUp bool) {
	if hangUp {
		connection.Close()
	} else {
		peers.Park(connection)
	}
}

func probeBackend(address string, fixed bool) {
	connection := dialGRPC(address)
	if fixed {
		defer connection.Close()
	}
	connection.Connect()
	for state := connection.GetState(); state != connectivity.Ready; state = connection.GetState() {
		connection.WaitForStateChange(serverContext, state)
	}
}

func firstUpdate(connection *grpc.ClientConn, fixed bool) {
	ctx := serverContext
	if fixed {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
	}
	stream := must(connection.NewStream(ctx, streaming, feedMethod))
	lab.Must(stream.RecvMsg(&emptypb.Empty{}))
}

func openSession(connection *grpc.ClientConn, fixed bool) {
	ctx := serverContext
	if fixed {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
	}
	stream := must(connection.NewStream(ctx, streaming, feedMethod))
	must(stream.Header())
	go followFeed(stream)
}

func followFeed(stream grpc.ClientStream) {
	for stream.RecvMsg(&emptypb.Empty{}) == nil {
	}
}

func readUpdates(_ any, stream grpc.ServerStream) error {
	for {
		if err := stream.RecvMsg(&emptypb.Empty{}); err != nil {
			return err
		}
	}
}
