package formats

// cloudflare's times are nanoseconds, seconds or RFC 3339, as the job is set up.
// EdgeResponseBytes includes the headers, so the body is the better size.
var cloudflare = vendor{
	signature: [][]string{{"ClientRequestURI"}, {"ClientRequestPath"}},
	fields: fieldNames{
		roleTime:          {"EdgeStartTimestamp", "EdgeEndTimestamp", "Datetime"},
		roleHost:          {"ClientRequestHost"},
		roleObject:        {"ClientRequestURI", "ClientRequestPath"},
		roleMethod:        {"ClientRequestMethod"},
		roleClient:        {"ClientIP"},
		roleSite:          {"EdgeColoCode", "EdgeColoID"},
		roleStatus:        {"EdgeResponseStatus"},
		roleBytes:         {"EdgeResponseBytes", "EdgeResponseBodyBytes"},
		roleContentLength: {"EdgeResponseBodyBytes"},
		roleCache:         {"CacheCacheStatus"},
		roleRange:         {"RequestHeaders.range"},
		roleContentRange:  {"ResponseHeaders.content-range"},
		roleExpires:       {"OriginResponseHTTPExpires"},
		roleTier:          {"ClientRequestSource", "WorkerSubrequest"},
		roleRequestID:     {"RayID"},
		roleParentID:      {"ParentRayID"},
	},
}
