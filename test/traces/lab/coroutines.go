//go:build go1.23

package main

import (
	"iter"
	"slices"
	"time"
)

func init() {
	pull = func() {
		every(50*time.Millisecond, func(int) {
			next, stop := iter.Pull(slices.Values([]int{1, 2}))
			next()
			stop()
		})
	}
}
