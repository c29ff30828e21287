// Package peers holds the far ends of the scenarios' connections, on loopback in this process.
// A peer keeps no goroutine for a connection that has gone quiet, so profiles show one end only.
package peers

import (
	"net"
	"sync"

	"leaklab/lab"
)

var (
	mutex sync.Mutex
	// parked keeps connections from their finalizers, which would close them.
	parked []net.Conn
)

// Listen listens on a free port of loopback.
func Listen() net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	lab.Must(err)
	return listener
}

// Park leaves the connection open and unread for good.
func Park(connection net.Conn) {
	mutex.Lock()
	defer mutex.Unlock()
	parked = append(parked, connection)
}

// serve talks to each connection and then parks it. It returns the address.
func serve(talk func(net.Conn)) string {
	listener := Listen()
	go func() {
		for {
			connection, err := listener.Accept()
			lab.Must(err)
			go func() {
				talk(connection)
				Park(connection)
			}()
		}
	}()
	return listener.Addr().String()
}
