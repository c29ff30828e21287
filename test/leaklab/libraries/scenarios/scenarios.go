// Package scenarios misuses real libraries, one mistake a scenario. Each has a fixed form.
package scenarios

import (
	"context"

	"leaklab/lab"
)

const here = "leaklab/libraries/scenarios."

// serverContext could be cancelled and never is, like that of a server that goes on running.
var serverContext, _ = context.WithCancel(context.Background())

// must returns the value, or ends the process on an error.
func must[T any](value T, err error) T {
	lab.Must(err)
	return value
}
