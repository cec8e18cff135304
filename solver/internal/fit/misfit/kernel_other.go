//go:build !amd64 || purego

package misfit

var scan, setNodes, addLoads, drift, correct = scanPortable, setNodesPortable, addLoadsPortable, driftPortable, correctPortable
