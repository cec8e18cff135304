//go:build !amd64 || purego

package fem

var addFluxes, energies = addFluxesPortable, energiesPortable
