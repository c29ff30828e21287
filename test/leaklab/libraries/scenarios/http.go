package scenarios

import (
	"bufio"
	"io"
	"net"
	"net/http"

	"leaklab/lab"
	"leaklab/libraries/peers"
)

func init() {
	lab.Register(lab.Scenario{
		Name:  "http2-client-connection",
		About: "Each call makes a Transport, whose HTTP/2 connection stays open.",
		Leak:  lab.Leaks(lab.Goroutine, "transport-per-request", "net/http.", here+"fetchQuote"),
		Start: func(env *lab.Env) func() {
			shared, sharedAddress, address := newHTTP2Client(), peers.HTTP2(-1, true), peers.HTTP2(1, true)
			return env.Each(4, func() {
				if env.Fixed {
					fetchQuote(shared, sharedAddress, true)
				} else {
					fetchQuote(newHTTP2Client(), address, true)
				}
			})
		},
	}, lab.Scenario{
		Name:  "http2-client-stream",
		About: "An HTTP/2 response's body is neither read nor closed.",
		Leak:  lab.Leaks(lab.Goroutine, "body-not-closed", "net/http.", here+"fetchQuote"),
		Start: func(env *lab.Env) func() {
			client, address := newHTTP2Client(), peers.HTTP2(-1, false)
			return env.Each(5, func() { fetchQuote(client, address, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "http2-server-connection",
		About: "Clients connect over HTTP/2 to a server with no IdleTimeout, and never hang up.",
		Leak:  lab.Leaks(lab.Goroutine, "idle-connections", "net/http."),
		Start: func(env *lab.Env) func() {
			address := serveHTTP()
			return env.Each(4, func() {
				connection, _ := peers.DialHTTP2(address)
				leave(connection, env.Fixed)
			})
		},
	}, lab.Scenario{
		Name:  "http-server-connection",
		About: "Clients make one request to a server with no IdleTimeout, and never hang up.",
		Leak:  lab.Leaks(lab.Goroutine, "io-no-deadline", "net/http."),
		Start: func(env *lab.Env) func() {
			address := serveHTTP()
			return env.Each(4, func() {
				connection := must(net.Dial("tcp", address))
				must(io.WriteString(connection, "GET / HTTP/1.1\r\nHost: lab\r\n\r\n"))
				must(http.ReadResponse(bufio.NewReader(connection), nil))
				leave(connection, env.Fixed)
			})
		},
	})
}

func cleartextHTTP2() *http.Protocols {
	var protocols http.Protocols
	protocols.SetUnencryptedHTTP2(true)
	return &protocols
}

func newHTTP2Client() *http.Client {
	return &http.Client{Transport: &http.Transport{Protocols: cleartextHTTP2()}}
}

func serveHTTP() string {
	listener := peers.Listen()
	server := &http.Server{Handler: http.NotFoundHandler(), Protocols: cleartextHTTP2()}
	server.Protocols.SetHTTP1(true)
	go server.Serve(listener)
	return listener.Addr().String()
}

func fetchQuote(client *http.Client, address string, closeBody bool) {
	response := must(client.Get("http://" + address))
	if closeBody {
		response.Body.Close()
	}
}
