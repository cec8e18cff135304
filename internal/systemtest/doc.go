// Package systemtest tests the program as it is deployed: real processes, Redis and Prometheus, all
// on loopback. Its benchmarks put the service under load.
package systemtest
