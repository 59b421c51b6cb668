// Package drive sends a trace to a real cache over HTTP, and is its origin.
package drive
