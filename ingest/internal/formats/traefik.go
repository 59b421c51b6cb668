package formats

// traefik's RequestPath includes the query, and its ClientHost may be a
// forwarded-for list.
var traefik = vendor{
	signature: [][]string{{"RequestPath", "DownstreamStatus"}, {"RequestPath", "StartUTC"}},
	fields: fieldNames{
		roleTime:   {"StartUTC", "StartLocal", "time"},
		roleHost:   {"RequestHost", "RequestAddr"},
		roleObject: {"RequestPath"},
		roleMethod: {"RequestMethod"},
		roleClient: {"ClientHost", "ClientAddr"},
		roleStatus: {"DownstreamStatus"},
		roleBytes:  {"DownstreamContentSize"},

		roleRange:        {"request_Range"},
		roleContentRange: {"downstream_Content-Range"},
	},
}
