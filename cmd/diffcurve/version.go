package main

import (
	"runtime"
	"runtime/debug"
)

// version is set for releases, with -ldflags "-X main.version=...".
var version string

// buildVersion returns the release, or else the module version that Go derived from git.
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func describeBuild() string {
	return buildVersion() + " " + runtime.GOOS + "/" + runtime.GOARCH + " " + runtime.Version()
}
