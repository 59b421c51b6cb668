// Package drive sends a trace to a real cache over HTTP, and is its origin.
//
// A hit is told by what the origin saw, never by a header of the cache's own,
// so any HTTP cache can be measured. Only the target is ever contacted: a host
// named in the trace becomes part of a path, redirects are not followed, proxy
// variables are not read, and every request is a GET.
package drive
