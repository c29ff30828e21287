//go:build go1.24

package main

import "runtime"

func addCleanups() {
	for _, blob := range blobs(134) {
		owner := &resource{}
		resources = append(resources, owner)
		runtime.AddCleanup(owner, func(session *Session) { session.ID++ }, &Session{blob: blob})
	}
}
