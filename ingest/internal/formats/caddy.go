package formats

// caddy's "size" is the body sent. Its error log repeats a failed request without
// one. Before version 2.5 the client was remote_addr.
var caddy = vendor{
	signature:  [][]string{{"request.uri", "ts"}, {"request.uri", "request.remote_ip"}},
	needsBytes: true,
	fields: fieldNames{
		roleTime:   {"ts", "time", "timestamp"},
		roleHost:   {"request.host"},
		roleObject: {"request.uri"},
		roleMethod: {"request.method"},
		roleClient: {"request.client_ip", "request.remote_ip", "request.remote_addr"},
		roleStatus: {"status"},
		roleBytes:  {"size"},
		roleCache:  {"resp_headers.X-Cache", "resp_headers.Cache-Status"},

		roleRange:        {"request.headers.Range"},
		roleContentRange: {"resp_headers.Content-Range"},
		roleCacheControl: {"resp_headers.Cache-Control"},
	},
}
