package formats

// fastly lets each customer write the template. These are the names in the ones
// that it suggests, where "request" is the method.
var fastly = vendor{
	signature: [][]string{
		{"client_ip", "fastly_server"}, {"client_ip", "fastly_is_edge"}, {"client_ip", "response_state"},
		{"client_ip", "server_datacenter"}, {"client_ip", "geo_city", "url"}, {"client_ip", "resp_body_size"},
	},
	freeNames: true,
	fields: fieldNames{
		roleTime:   {"timestamp", "time_start", "time"},
		roleHost:   {"host", "request_host"},
		roleObject: {"url", "request_url", "request_path"},
		roleQuery:  {"request_query"},
		roleMethod: {"request_method", "method", "request"},
		roleClient: {"client_ip"},
		roleSite:   {"server_datacenter", "fastly_pop", "pop", "datacenter", "fastly_server"},
		roleStatus: {"response_status", "status", "status_code", "resp_status"},
		roleBytes:  {"response_body_size", "resp_body_size", "response_bytes", "resp_bytes", "body_size", "bytes"},
		roleCache:  {"response_state", "cache_state", "cache_status", "fastly_info_state"},
		roleViewer: {"fastly_is_edge", "is_edge"},
		roleTier:   {"visits_this_service", "fastly_ff_visits_this_service", "fastly_ff", "request_fastly_ff"},
	},
}
