package scenarios

import (
	"os/exec"

	"leaklab/lab"
)

func init() {
	lab.Register(lab.Scenario{
		Name:  "exec-no-wait",
		About: "A command with a context is started and never waited for.",
		Leak:  lab.Leaks(lab.Goroutine, "command-not-waited", "os/exec.", here+"runHook"),
		Start: func(env *lab.Env) func() { return env.Each(3, func() { runHook(env.Fixed) }) },
	})
}

func runHook(fixed bool) {
	command := exec.CommandContext(serverContext, "true")
	lab.Must(command.Start())
	if fixed {
		lab.Must(command.Wait())
	}
}
