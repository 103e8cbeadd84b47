//go:build !amd64

package agent

// dawdle lets the package build where there is no guest.
func dawdle() {}
