package formats

// googleCloud leaves out what is false, so a miss is a look-up without a hit. Media
// CDN also logs its fills from the origin, which alone have the backend's latency.
var googleCloud = vendor{
	signature: [][]string{{"httpRequest.requestUrl"}},
	omitsZero: true,
	fields: fieldNames{
		roleTime:      {"timestamp", "time", "receiveTimestamp"},
		roleObject:    {"httpRequest.requestUrl"},
		roleMethod:    {"httpRequest.requestMethod"},
		roleClient:    {"httpRequest.remoteIp"},
		roleSiteChain: {"jsonPayload.cacheId"},
		roleCache:     {"jsonPayload.cacheStatus"},
		roleRange:     {"jsonPayload.rangeHeader"},
		roleTier:      {"jsonPayload.backendLatency", "jsonPayload.backendInitialLatency", "jsonPayload.flexShieldingStatus"},
		roleResource:  {"resource.type"},
		roleStatus:    {"httpRequest.status"},
		roleBytes:     {"httpRequest.responseSize"},
		roleHit:       {"httpRequest.cacheHit"},
		roleLookedUp:  {"httpRequest.cacheLookup"},
	},
}
