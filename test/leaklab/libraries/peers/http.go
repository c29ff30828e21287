package peers

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"net/http"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"

	"leaklab/lab"
)

// Endless answers an HTTP/1 request with the start of a JSON body that never ends, as a watch is.
func Endless() string {
	return serve(func(connection net.Conn) {
		if _, err := http.ReadRequest(bufio.NewReader(connection)); err == nil {
			io.WriteString(connection,
				"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n")
		}
	})
}

// HTTP2 serves this many requests on each connection, or all of them if the number is negative.
// It sends the headers of each response, and ends it only if told to.
func HTTP2(requests int, endResponses bool) string {
	return serve(func(connection net.Conn) {
		io.CopyN(io.Discard, connection, int64(len(http2.ClientPreface)))
		framer := http2.NewFramer(connection, connection)
		framer.WriteSettings()
		for left := requests; left != 0; {
			frame, err := framer.ReadFrame()
			if err != nil {
				return
			}
			if _, isRequest := frame.(*http2.HeadersFrame); isRequest {
				writeHeaders(framer, frame.Header().StreamID, endResponses,
					":status", "200", "content-type", "application/grpc")
				left--
			}
		}
	})
}

// DialHTTP2 opens an HTTP/2 connection and waits for the server's settings.
func DialHTTP2(address string) (net.Conn, *http2.Framer) {
	connection, err := net.Dial("tcp", address)
	lab.Must(err)
	io.WriteString(connection, http2.ClientPreface)
	framer := http2.NewFramer(connection, connection)
	lab.Must(framer.WriteSettings())
	_, err = framer.ReadFrame()
	lab.Must(err)
	lab.Must(framer.WriteSettingsAck())
	return connection, framer
}

// OpenStream starts a gRPC call, and sends no message on it.
func OpenStream(framer *http2.Framer, stream uint32, method string) {
	writeHeaders(framer, stream, false, ":method", "POST", ":scheme", "http", ":path", method,
		":authority", "localhost", "content-type", "application/grpc")
}

func writeHeaders(framer *http2.Framer, stream uint32, end bool, namesAndValues ...string) {
	var block bytes.Buffer
	encoder := hpack.NewEncoder(&block)
	for i := 0; i < len(namesAndValues); i += 2 {
		encoder.WriteField(hpack.HeaderField{Name: namesAndValues[i], Value: namesAndValues[i+1], Sensitive: true})
	}
	framer.WriteHeaders(http2.HeadersFrameParam{
		StreamID: stream, BlockFragment: block.Bytes(), EndHeaders: true, EndStream: end,
	})
}
