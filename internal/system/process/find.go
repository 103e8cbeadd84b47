package process

import (
	"os"
	"os/exec"
	"path"
	"runtime/debug"
)

// Find returns the path of a command. In the pceplab command, "pceplab" is that
// same executable, so a scenario that names it runs however pceplab was installed.
func Find(command string) (string, error) {
	const self = "pceplab"
	if info, ok := debug.ReadBuildInfo(); ok && command == self && path.Base(info.Path) == self {
		return os.Executable()
	}
	return exec.LookPath(command)
}
