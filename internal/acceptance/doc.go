// Package acceptance tests the built program as its users meet it: in a browser, through a
// generated client, and by the examples in the manual. docs/development.md says what it needs.
package acceptance
