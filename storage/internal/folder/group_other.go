//go:build !unix

package folder

// takeParentsGroup has nothing to do where files inherit their folder's rights.
func takeParentsGroup(string) {}
