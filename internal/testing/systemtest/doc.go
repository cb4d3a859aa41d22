// Package systemtest holds the tests that need more than Go: MPI, root or a browser.
// They are behind the build tag system, and skip with the reason where they cannot run.
package systemtest
