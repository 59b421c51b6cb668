package formats

import (
	"regexp"
	"strings"
)

var nginxVariable = regexp.MustCompile(`\$(?:([a-zA-Z_]\w*)|\{(\w+)\})`)

var nginxVariables = map[string]variable{
	"msec":                          {role: roleTime},
	"time_iso8601":                  {role: roleTime, rank: 1},
	"time_local":                    {role: roleTime, rank: 1, blanks: 1},
	"request":                       {role: roleRequest, shape: requestValue},
	"request_method":                {role: roleMethod},
	"request_uri":                   {role: roleObject},
	"uri":                           {role: roleObject, rank: 1, shape: pathValue},
	"document_uri":                  {role: roleObject, rank: 1, shape: pathValue},
	"is_args":                       {role: roles, shape: markValue},
	"args":                          {role: roleQuery},
	"query_string":                  {role: roleQuery},
	"host":                          {role: roleHost, shape: hostValue},
	"http_host":                     {role: roleHost, rank: 1, shape: hostValue},
	"server_name":                   {role: roleHost, rank: 2, shape: hostValue},
	"remote_addr":                   {role: roleClient},
	"realip_remote_addr":            {role: roleClient, rank: 1},
	"proxy_protocol_addr":           {role: roleForwarded, rank: 1},
	"http_x_forwarded_for":          {role: roleForwarded, shape: listValue},
	"proxy_add_x_forwarded_for":     {role: roleForwarded, shape: listValue},
	"http_cf_connecting_ip":         {role: roleForwarded, rank: 1},
	"http_x_real_ip":                {role: roleForwarded, rank: 1},
	"status":                        {role: roleStatus},
	"body_bytes_sent":               {role: roleBytes},
	"bytes_sent":                    {role: roleBytes, rank: 1},
	"sent_http_content_length":      {role: roleContentLength},
	"upstream_cache_status":         {role: roleCache},
	"sent_http_x_cache":             {role: roleCache, rank: 1, shape: listValue},
	"sent_http_cache_status":        {role: roleCache, rank: 1, shape: listValue},
	"http_range":                    {role: roleRange, shape: listValue},
	"sent_http_content_range":       {role: roleContentRange, shape: rangeValue},
	"upstream_http_x_accel_expires": {role: roleTTL},
	"upstream_http_cache_control":   {role: roleCacheControl, shape: listValue},
	"sent_http_cache_control":       {role: roleCacheControl, rank: 1, shape: listValue},
	"upstream_http_expires":         {role: roleExpires},
	"sent_http_expires":             {role: roleExpires, rank: 1},
	"upstream_http_date":            {role: roleResponseDate},
	"upstream_http_age":             {role: roleAge},
	"sent_http_age":                 {role: roleAge, rank: 1},
	"hostname":                      {role: roleSite},
}

func nextNginxVariable(s string) (templatePiece, error) {
	match := nginxVariable.FindStringIndex(s)
	if match == nil {
		return templatePiece{length: len(s), before: s}, nil
	}
	name := strings.ToLower(strings.Trim(s[match[0]:match[1]], "${}"))
	v, known := nginxVariables[name]
	if !known {
		// There is one value for each upstream server that was tried.
		if v = unused; strings.HasPrefix(name, "upstream_") {
			v.shape = listValue
		}
	}
	return templatePiece{length: match[1], before: s[:match[0]], name: "$" + name, variable: &v}, nil
}
