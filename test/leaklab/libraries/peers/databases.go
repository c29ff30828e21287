package peers

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"
)

// Postgres lets anyone in, and answers each simple query with no rows. It returns a URL.
func Postgres() string {
	address := serve(func(connection net.Conn) {
		backend := pgproto3.NewBackend(connection, connection)
		if _, err := backend.ReceiveStartupMessage(); err != nil {
			return
		}
		backend.Send(&pgproto3.AuthenticationOk{})
		backend.Send(&pgproto3.ParameterStatus{Name: "client_encoding", Value: "UTF8"})
		backend.Send(&pgproto3.ParameterStatus{Name: "standard_conforming_strings", Value: "on"})
		for {
			backend.Send(&pgproto3.ReadyForQuery{TxStatus: 'I'})
			backend.Flush()
			message, _ := backend.Receive()
			if _, isQuery := message.(*pgproto3.Query); !isQuery {
				return
			}
			backend.Send(&pgproto3.RowDescription{Fields: []pgproto3.FieldDescription{{Name: []byte("id")}}})
			backend.Send(&pgproto3.CommandComplete{CommandTag: []byte("SELECT 0")})
		}
	})
	return "postgres://lab:lab@" + address + "/lab?sslmode=disable&default_query_exec_mode=simple_protocol"
}

// Redis knows the handshake, PING and SUBSCRIBE, and goes quiet after a subscription or after this many pings.
func Redis(pings int) string {
	return serve(func(connection net.Conn) {
		reader := bufio.NewReader(connection)
		for left := pings; left != 0; {
			command := readCommand(reader)
			if len(command) == 0 {
				return
			}
			switch strings.ToLower(command[0]) {
			case "ping":
				io.WriteString(connection, "+PONG\r\n")
				left--
			case "hello":
				io.WriteString(connection, "%1\r\n+proto\r\n:3\r\n")
			case "client":
				io.WriteString(connection, "+OK\r\n")
			case "subscribe":
				fmt.Fprintf(connection, "*3\r\n$9\r\nsubscribe\r\n$%d\r\n%s\r\n:1\r\n", len(command[1]), command[1])
				return
			default:
				io.WriteString(connection, "-ERR unknown command\r\n")
			}
		}
	})
}

// readCommand reads an array of strings, none of which may hold a line break.
func readCommand(reader *bufio.Reader) (words []string) {
	var count int
	header, _ := reader.ReadString('\n')
	fmt.Sscanf(header, "*%d", &count)
	for range count {
		reader.ReadString('\n')
		word, _ := reader.ReadString('\n')
		words = append(words, strings.TrimSpace(word))
	}
	return words
}
