package formats

// akamai's reqPath has neither the leading slash nor the query. Its "bytes" is
// the body sent; totalBytes adds the protocol's overhead.
var akamai = vendor{
	signature: [][]string{{"reqPath", "reqTimeSec"}, {"reqPath", "cliIP"}},
	emptyRoot: true,
	fields: fieldNames{
		roleTime:          {"reqTimeSec"},
		roleHost:          {"reqHost"},
		roleObject:        {"reqPath"},
		roleQuery:         {"queryStr"},
		roleMethod:        {"reqMethod"},
		roleClient:        {"cliIP"},
		roleSite:          {"edgeIP"},
		roleStatus:        {"statusCode"},
		roleBytes:         {"bytes", "totalBytes"},
		roleLoggedSize:    {"objSize"},
		roleContentLength: {"rspContentLen"},
		roleHit:           {"cacheStatus"},
		roleRange:         {"range"},
		roleTTL:           {"maxAgeSec"},
		roleCacheable:     {"cacheable"},
		roleTier:          {"isMidgress", "midgress"},
	},
}
