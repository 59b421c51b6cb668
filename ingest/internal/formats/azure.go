package formats

// azure covers Front Door and Azure CDN, as diagnostic settings write them and as
// Log Analytics exports them. The firewall's lines name requests too, without bytes.
var azure = vendor{
	signature:  [][]string{{"properties.requestUri"}, {"requestUri_s"}, {"requestUri", "trackingReference"}},
	needsBytes: true,
	fields: fieldNames{
		roleTime:   {"time", "TimeGenerated", "TimeGenerated [UTC]", "timeStamp"},
		roleObject: append(azureNames("originalRequestUriWithArgs"), azureNames("requestUri")...),
		roleMethod: azureNames("httpMethod"),
		roleClient: append(azureNames("clientIp"), "properties.clientIP"),
		roleSite:   azureNames("pop"),
		roleStatus: append(azureNames("httpStatusCode"), "httpStatusCode_d", "properties.httpStatus"),
		roleBytes:  append(azureNames("responseBytes"), "properties.sentBytes"),
		roleCache:  azureNames("cacheStatus"),
		roleViewer: append(azureNames("isReceivedFromClient"), "isReceivedFromClient_b"),
	},
}

func azureNames(name string) []string { return []string{"properties." + name, name + "_s", name} }
